{% macro cast(field, type) %}{{ return(adapter.dispatch('cast', 'dbt')(field, type)) }}{% endmacro %}

{% macro default__cast(field, type) -%} cast({{ field }} as {{ type }}) {%- endmacro %}

{% macro mysql__cast(field, type) -%}
  {%- set kind = dbt.mysql_cast_kind(type) -%}
  {%- if kind == 'text' -%} {{ etl.to_text(field) }}
  {%- elif kind == 'integer' -%} {{ etl.to_integer(field) }}
  {%- elif kind == 'double' -%} {{ etl.to_double(field) }}
  {%- elif kind == 'timestamp' -%} {{ etl.to_timestamp(field) }}
  {%- elif kind == 'decimal' -%} cast({{ field }} as decimal{{ '(' ~ type.split('(')[1] if '(' in type else '(18,3)' }})
  {%- elif kind == 'boolean' -%}
    (case lower({{ etl.to_text(field) }}) when 'true' then 1 when 't' then 1 when 'false' then 0 when 'f' then 0 else {{ field }} end <> 0)
  {%- else -%} cast({{ field }} as {{ type }})
  {%- endif -%}
{%- endmacro %}

{# MySQL's cast knows few of the usual names of types. #}
{% macro mysql_cast_kind(type) %}
  {% set name = type.split('(')[0] | trim | lower %}
  {% for kind, names in {
    'text': ['text', 'string', 'varchar', 'char', 'character varying', 'longtext'],
    'integer': ['int', 'integer', 'bigint', 'smallint', 'tinyint', 'signed'],
    'double': ['float', 'double', 'double precision', 'real'],
    'decimal': ['decimal', 'numeric'],
    'timestamp': ['timestamp', 'datetime'],
    'boolean': ['boolean', 'bool'],
  }.items() if name in names %}
    {{ return(kind) }}
  {% endfor %}
  {{ return(name) }}
{% endmacro %}


{% macro safe_cast(field, type) %}{{ return(adapter.dispatch('safe_cast', 'dbt')(field, type)) }}{% endmacro %}

{% macro default__safe_cast(field, type) -%} try_cast({{ field }} as {{ type }}) {%- endmacro %}

{% macro mysql__safe_cast(field, type) -%}
  {%- set kind = dbt.mysql_cast_kind(type) -%}
  {%- set text = etl.to_text(field) -%}
  {%- if kind == 'integer' -%}
    coalesce({{ etl.try_integer(text) }}, case when abs({{ etl.try_double(text) }}) < 9e18
      then {{ etl.to_integer(etl.round_half_up(etl.try_double(text))) }} end)
  {%- elif kind == 'double' -%} {{ etl.try_double(text) }}
  {%- elif kind == 'date' -%} cast({{ etl.try_timestamp(text) }} as date)
  {%- elif kind == 'timestamp' -%} {{ etl.try_timestamp(text) }}
  {%- elif kind == 'decimal' -%}
    {%- set sizes = modules.re.findall('[0-9]+', type) | map('int') | list or [18, 3] -%}
    case when abs({{ etl.try_double(text) }}) < 1e{{ sizes[0] - sizes[1:] | sum }} then {{ dbt.mysql__cast('trim(' ~ text ~ ')', type) }} end
  {%- elif kind == 'boolean' -%}
    (case when lower({{ text }}) in ('true', 't', 'yes', 'y', '1') then 1 when lower({{ text }}) in ('false', 'f', 'no', 'n', '0') then 0 end <> 0)
  {%- else -%} {{ dbt.mysql__cast(field, type) }}
  {%- endif -%}
{%- endmacro %}


{% macro cast_bool_to_text(field) %}{{ return(adapter.dispatch('cast_bool_to_text', 'dbt')(field)) }}{% endmacro %}

{% macro default__cast_bool_to_text(field) -%} cast({{ field }} as text) {%- endmacro %}

{% macro mysql__cast_bool_to_text(field) -%}
  case when {{ field }} then 'true' when not ({{ field }}) then 'false' end
{%- endmacro %}
