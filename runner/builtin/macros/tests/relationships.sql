{% test relationships(model, column_name, to, field) -%}
  {{- adapter.dispatch('test_relationships', 'dbt')(model, column_name, to, field) -}}
{%- endtest %}

{% macro default__test_relationships(model, column_name, to, field) -%}
select from_field
from (select {{ column_name }} as from_field from {{ model }} where {{ column_name }} is not null) as etl_child
left join (select {{ field }} as to_field from {{ to }}) as etl_parent on from_field = to_field
where to_field is null
{%- endmacro %}

{# Without an index, the join would compare every pair of rows. The servers look a value up in this list by hash. #}
{% macro mysql__test_relationships(model, column_name, to, field) -%}
select from_field
from (select {{ column_name }} as from_field from {{ model }} where {{ column_name }} is not null) as etl_child
where from_field not in (
  select to_field from (select {{ field }} as to_field from {{ to }}) as etl_parent where to_field is not null
)
{%- endmacro %}
