{% macro except() %}{{ return(adapter.dispatch('except', 'dbt')()) }}{% endmacro %}
{% macro default__except() %} except {% endmacro %}

{% macro intersect() %}{{ return(adapter.dispatch('intersect', 'dbt')()) }}{% endmacro %}
{% macro default__intersect() %} intersect {% endmacro %}

{# NULL equals NULL. #}
{% macro equals(expr1, expr2) %}{{ return(adapter.dispatch('equals', 'dbt')(expr1, expr2)) }}{% endmacro %}
{% macro default__equals(expr1, expr2) -%} (({{ expr1 }}) is not distinct from ({{ expr2 }})) {%- endmacro %}
{% macro mysql__equals(expr1, expr2) -%} (({{ expr1 }}) <=> ({{ expr2 }})) {%- endmacro %}

{% macro get_true_sql() %}{{ return('TRUE') }}{% endmacro %}
