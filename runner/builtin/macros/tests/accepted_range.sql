{# A bound is SQL: a number, another column, or a quoted date. NULL is in every range. #}
{% test accepted_range(model, column_name, min_value=none, max_value=none, inclusive=true) -%}
  {%- if min_value is none and max_value is none -%}
    {%- do exceptions.raise_compiler_error('accepted_range needs `min_value`, `max_value` or both') -%}
  {%- endif -%}
  {%- set outside = [] -%}
  {%- for bound, operator in [(min_value, '<'), (max_value, '>')] if bound is not none -%}
    {#- Unquoted, 2024-01-31 would be a subtraction. -#}
    {%- set is_date = bound is not number and modules.re.match('[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:.]+)?$', bound | string) -%}
    {%- set limit = "'" ~ bound ~ "'" if is_date else '(' ~ bound ~ ')' -%}
    {%- do outside.append('(' ~ column_name ~ ') ' ~ operator ~ ('' if inclusive else '=') ~ ' ' ~ limit) -%}
  {%- endfor -%}
select * from {{ model }} where {{ outside | join(' or ') }}
{%- endtest %}
