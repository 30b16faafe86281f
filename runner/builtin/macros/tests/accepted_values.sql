{% test accepted_values(model, column_name, values, quote=true) -%}
  {%- if values is string or values is not iterable or values | length == 0 -%}
    {%- do exceptions.raise_compiler_error('`values` of accepted_values must be a list with at least one value') -%}
  {%- endif -%}
  {{- adapter.dispatch('test_accepted_values', 'dbt')(model, column_name, values, quote) -}}
{%- endtest %}

{# dbt does not escape the values, so projects written for it have doubled their apostrophes already. #}
{% macro default__test_accepted_values(model, column_name, values, quote=true) -%}
select {{ column_name }} as value_field, count(*) as n_records
from {{ model }}
where ({{ column_name }}) not in (
  {%- for value in values -%}
    {{ etl.text_literal(value | string | replace("''", "'")) if quote else value }}{{ ', ' if not loop.last }}
  {%- endfor -%}
)
group by {{ column_name }}
{%- endmacro %}

{# MySQL would read 'True' as the number 0, so with booleans in the list the column is compared as text. #}
{% macro mysql__test_accepted_values(model, column_name, values, quote=true) -%}
  {%- set spellings = [] -%}
  {%- for value in values if quote and value | string | lower in ['true', 'false'] -%}
    {%- do spellings.append(1 if value | string | lower == 'true' else 0) -%}
  {%- endfor -%}
  {%- set column = etl.to_text(column_name) if spellings else column_name -%}
  {{- dbt.default__test_accepted_values(model, column, values | list + spellings, quote) -}}
{%- endmacro %}
