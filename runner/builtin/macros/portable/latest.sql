{# A window function: in each group of `by`, the value that is not NULL and comes last in the order of `order_by`. #}
{% macro latest_by(value, order_by, by=[]) -%}
  first_value({{ value }}) over (
    {% if by %}partition by {{ etl.as_list(by) | join(', ') }} {% endif -%}
    order by ({{ value }}) is null, {{ etl.latest_first(order_by) }})
{%- endmacro %}


{# A query with `columns` of the one row in each group of `by` that comes last in the order of `order_by`. #}
{% macro deduplicate(relation, columns, by, order_by) -%}
  {%- set names = etl.as_list(columns) | join(', ') -%}
  select {{ names }}
  from (
    select {{ names }},
      row_number() over (partition by {{ etl.as_list(by) | join(', ') }} order by {{ etl.latest_first(order_by) }}) as etl_recency
    from {{ relation }}
  ) as etl_ordered
  where etl_recency = 1
{%- endmacro %}


{# In descending order every engine puts NULL last, so a row with no time never beats one that has a time. #}
{% macro latest_first(order_by) -%}
  {%- for value in etl.as_list(order_by) %}{{ value }} desc{{ ', ' if not loop.last }}{% endfor -%}
{%- endmacro %}
