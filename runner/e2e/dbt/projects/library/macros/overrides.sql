{% macro generate_schema_name(custom_schema_name, node) -%}
  {{ custom_schema_name if node.resource_type == 'seed' else dbt.default__generate_schema_name(custom_schema_name, node) }}
{%- endmacro %}

{% macro duckdb__greeting() %}hello from {{ project_name }} on {{ target.type }}{% endmacro %}
