{% macro snapshot_get_time() -%}
  cast('2024-02-0{{ var("day") }} 00:00:00' as {{ dbt.type_timestamp() }})
{%- endmacro %}
