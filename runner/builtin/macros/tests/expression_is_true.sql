{# Under a column, an expression that starts with an operator, such as `>= 0`, continues from the column's name. #}
{% test expression_is_true(model, expression, column_name=none) -%}
  {%- set continues = column_name is not none
    and modules.re.match('(?i)\\s*([-+*/%<>=!|]|(is|in|between|i?like|not\\s+(in|between|i?like))\\b)', expression | string) -%}
select * from {{ model }} where not ({{ column_name ~ ' ' if continues }}{{ expression }}
)
{%- endtest %}
