{# One column ignores NULLs, as in dbt. The parts of a key in `columns` compare equal when both are NULL. #}
{% test unique(model, column_name=none, columns=none) -%}
  {%- if columns -%}
    {%- set key = etl.as_list(columns) | join(', ') -%}
select {{ key }}, count(*) as n_records
from {{ model }}
group by {{ key }}
having count(*) > 1
  {%- elif column_name is not none -%}
    {{- adapter.dispatch('test_unique', 'dbt')(model, column_name) -}}
  {%- else -%}
    {%- do exceptions.raise_compiler_error('the unique test of a whole table needs `columns`, such as `unique: { columns: [a, b] }`') -%}
  {%- endif -%}
{%- endtest %}

{% macro default__test_unique(model, column_name) -%}
select {{ column_name }} as unique_field, count(*) as n_records
from {{ model }}
where {{ column_name }} is not null
group by {{ column_name }}
having count(*) > 1
{%- endmacro %}
