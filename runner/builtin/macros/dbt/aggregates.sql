{% macro any_value(expression) %}{{ return(adapter.dispatch('any_value', 'dbt')(expression)) }}{% endmacro %}
{% macro default__any_value(expression) -%} arbitrary({{ expression }}) {%- endmacro %}
{# MariaDB has no any_value. #}
{% macro mysql__any_value(expression) -%} min({{ expression }}) {%- endmacro %}

{% macro bool_or(expression) %}{{ return(adapter.dispatch('bool_or', 'dbt')(expression)) }}{% endmacro %}
{% macro default__bool_or(expression) -%} bool_or({{ expression }}) {%- endmacro %}
{% macro mysql__bool_or(expression) -%} (max(({{ expression }}) <> 0) <> 0) {%- endmacro %}


{% macro listagg(measure, delimiter_text="','", order_by_clause=none, limit_num=none) %}
  {{ return(adapter.dispatch('listagg', 'dbt')(measure, delimiter_text, order_by_clause, limit_num)) }}
{% endmacro %}

{% macro default__listagg(measure, delimiter_text, order_by_clause, limit_num) -%}
  {%- if limit_num -%}
    list_aggr(list({{ measure }} {{ order_by_clause or '' }})[1:{{ limit_num }}], 'string_agg', {{ delimiter_text }})
  {%- else -%}
    string_agg({{ measure }}, {{ delimiter_text }} {{ order_by_clause or '' }})
  {%- endif -%}
{%- endmacro %}

{# To cut the list where a value may hold the delimiter, the values are first joined by control characters. #}
{% macro mysql__listagg(measure, delimiter_text, order_by_clause, limit_num) -%}
  {%- if limit_num -%}
    {%- set mark = "'\\Z\\b\\Z'" -%}
    replace(substring_index({{ dbt.mysql__listagg(measure, mark, order_by_clause, none) }}, {{ mark }}, {{ limit_num }}), {{ mark }}, {{ delimiter_text }})
  {%- else -%}
    group_concat({{ measure }} {{ order_by_clause or '' }} separator {{ delimiter_text }})
  {%- endif -%}
{%- endmacro %}
