{# dbt's macros on Spark, where the default ones do not give DuckDB's values. #}

{% macro spark__type_string() %}{{ return('string') }}{% endmacro %}

{# Spark's name for a type that may be given under DuckDB's. #}
{% macro spark_type(type) %}
  {% set name = type | trim | lower %}
  {% if modules.re.match('(text|varchar|char|character varying)\\b', name) %}{{ return('string') }}{% endif %}
  {{ return({
    'bool': 'boolean', 'datetime': 'timestamp', 'double precision': 'double', 'decimal': 'decimal(18,3)', 'numeric': 'decimal(18,3)',
  }.get(name, type)) }}
{% endmacro %}

{% macro spark_is_integer(type) %}{{ return(type | trim | lower in ['tinyint', 'smallint', 'int', 'integer', 'bigint']) }}{% endmacro %}

{% macro spark__cast(field, type) -%}
  cast({{ etl.to_integer(field) if dbt.spark_is_integer(type) else field }} as {{ dbt.spark_type(type) }})
{%- endmacro %}

{% macro spark__safe_cast(field, type) -%}
  {%- set rounded = 'round(try_cast(' ~ field ~ ' as decimal(38, 18)))' -%}
  try_cast({{ rounded if dbt.spark_is_integer(type) else field }} as {{ dbt.spark_type(type) }})
{%- endmacro %}

{% macro spark__cast_bool_to_text(field) -%} cast({{ field }} as string) {%- endmacro %}


{% macro spark__any_value(expression) -%} any_value({{ expression }}) {%- endmacro %}

{# To cut the list where a value may hold the delimiter, the values are first joined by control characters. #}
{% macro spark__listagg(measure, delimiter_text, order_by_clause, limit_num) -%}
  {%- if limit_num -%}
    {%- set mark = "'\\Z\\b\\Z'" -%}
    replace(substring_index({{ dbt.spark__listagg(measure, mark, order_by_clause, none) }}, {{ mark }}, {{ limit_num }}), {{ mark }}, {{ delimiter_text }})
  {%- else -%}
    listagg({{ measure }}, {{ delimiter_text }}){{ ' within group (' ~ order_by_clause ~ ')' if order_by_clause }}
  {%- endif -%}
{%- endmacro %}

{% macro spark__array_construct(inputs, data_type) -%}
  {{ 'array(' ~ inputs | join(', ') ~ ')' if inputs else 'cast(array() as array<' ~ dbt.spark_type(data_type) ~ '>)' }}
{%- endmacro %}
{% macro spark__array_append(array, new_element) -%} array_append({{ array }}, {{ new_element }}) {%- endmacro %}
{% macro spark__array_concat(array_1, array_2) -%} concat({{ array_1 }}, {{ array_2 }}) {%- endmacro %}


{# split takes a pattern, in which \Q starts plain text. #}
{% macro spark__split_part(string_text, delimiter_text, part_number) -%}
  try_element_at(split({{ string_text }}, '\\Q' || replace({{ delimiter_text }}, '\\E', '\\E\\\\E\\Q')), nullif({{ part_number }}, 0))
{%- endmacro %}

{% macro spark__escape_single_quotes(expression) -%} {{ expression | replace('\\', '\\\\') | replace("'", "\\'") }} {%- endmacro %}


{% macro spark__dateadd(datepart, interval, from_date_or_timestamp) -%}
  timestampadd({{ dbt.date_unit(datepart) }}, {{ interval }}, cast({{ from_date_or_timestamp }} as timestamp))
{%- endmacro %}

{% macro spark__datediff(first_date, second_date, datepart) -%}
  {%- set unit, first, second = dbt.date_unit(datepart), etl.to_timestamp(first_date), etl.to_timestamp(second_date) -%}
  {%- if unit == 'week' -%}
    ((date_diff({{ second }}, {{ first }}) + dayofweek({{ first }}) - dayofweek({{ second }})) div 7)
  {%- else -%}
    timestampdiff({{ unit }}, date_trunc('{{ unit }}', {{ first }}), date_trunc('{{ unit }}', {{ second }}))
  {%- endif -%}
{%- endmacro %}

{# For a unit that it does not know, Spark gives NULL. #}
{% macro spark__date_trunc(datepart, date) -%}
  {%- set unit = dbt.date_unit(datepart) -%}
  {%- do etl.require_one_of('the unit in date_trunc', unit,
    ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second', 'millisecond', 'microsecond']) -%}
  date_trunc('{{ unit }}', {{ date }})
{%- endmacro %}

{% macro spark__generate_series(upper_bound) %}
  select id as generated_number from range(1, {{ upper_bound }} + 1)
{% endmacro %}


{# Spark's temporary tables are views, and belong to no schema. #}
{% macro spark__make_temp_relation(base_relation, suffix) %}{{ return(dbt.duckdb__make_temp_relation(base_relation, suffix)) }}{% endmacro %}

{% macro spark__create_table_as(temporary, relation, compiled_code, language='sql') -%}
  create {{ 'or replace temporary view ' ~ adapter.quote(relation.identifier) if temporary else 'table ' ~ relation ~ ' using delta' }} as
    {{ compiled_code }}
  ;
{%- endmacro %}

{# Delta's delete takes no subquery. #}
{% macro spark__delete_matching(target, source, condition) -%}
  merge into {{ target }} as DBT_INTERNAL_DEST using {{ source }} as DBT_INTERNAL_SOURCE on {{ condition }} when matched then delete
{%- endmacro %}

{# Delta widens only some types in place, so the table is written again. #}
{% macro spark__alter_column_type(relation, column_name, new_column_type) %}
  {% set values = [] %}
  {% for column in adapter.get_columns_in_relation(relation) %}
    {% set name = adapter.quote(column.name) %}
    {% do values.append(dbt.cast(name, new_column_type) ~ ' as ' ~ name if column.name | lower == column_name | lower else name) %}
  {% endfor %}
  {% do run_query('create or replace table ' ~ relation ~ ' using delta as select ' ~ values | join(', ') ~ ' from ' ~ relation) %}
{% endmacro %}


{# There is no information_schema, and the result of SHOW cannot be a subquery. #}
{% macro spark__schemas_sql(database) -%}
  select col1 as schema_name from values
  {%- for row in (run_query('show schemas').rows if execute else [['']]) %} ({{ etl.text_literal(row[0]) }}){{ ',' if not loop.last }}{% endfor %}
{%- endmacro %}

{% macro spark__list_relations_without_caching(schema_relation) %}
  {% set schema = schema_relation.schema %}
  {% set exists = execute and dbt.check_schema_exists(schema_relation, schema).rows[0][0] %}
  {% set views = run_query('show views in ' ~ adapter.quote(schema)).rows | map(attribute=1) | list if exists else [] %}
  {% set query %}
    select null as database, col1 as name, {{ etl.text_literal(schema) }} as schema, col2 as type from values ('', '')
    {%- for row in (run_query('show tables in ' ~ adapter.quote(schema)).rows if exists else []) if not row[2] -%}
      , ({{ etl.text_literal(row[1]) }}, '{{ 'view' if row[1] in views else 'table' }}')
    {%- endfor %}
    where col1 <> ''
  {% endset %}
  {{ return(run_query(query)) }}
{% endmacro %}
