{# The SQL of dbt's incremental strategies, for custom strategies and materializations to build on. #}

{% macro get_insert_into_sql(target_relation, temp_relation, dest_columns) -%}
  {%- set names = dbt.get_quoted_csv(dest_columns | map(attribute='name')) -%}
  insert into {{ target_relation }} ({{ names }}) select {{ names }} from {{ temp_relation }}
{%- endmacro %}

{% macro get_incremental_append_sql(arg_dict) %}
  {{ return(dbt.get_insert_into_sql(arg_dict.target_relation, arg_dict.temp_relation, arg_dict.dest_columns)) }}
{% endmacro %}

{% macro get_incremental_delete_insert_sql(arg_dict) %}
  {{ return(get_delete_insert_merge_sql(arg_dict.target_relation, arg_dict.temp_relation, arg_dict.unique_key,
    arg_dict.dest_columns, arg_dict.get('incremental_predicates'))) }}
{% endmacro %}

{% macro get_incremental_default_sql(arg_dict) %}{{ return(get_incremental_delete_insert_sql(arg_dict)) }}{% endmacro %}

{% macro get_incremental_merge_sql(arg_dict) %}
  {{ return(get_merge_sql(arg_dict.target_relation, arg_dict.temp_relation, arg_dict.unique_key,
    arg_dict.dest_columns, arg_dict.get('incremental_predicates'))) }}
{% endmacro %}


{# The condition under which a row of the source meets one of the target. #}
{% macro merge_condition(key, predicates) -%}
  {%- set conditions = [] -%}
  {%- for part in etl.as_list(key or []) -%}
    {%- do conditions.append(dbt.equals('DBT_INTERNAL_SOURCE.' ~ part, 'DBT_INTERNAL_DEST.' ~ part)) -%}
  {%- endfor -%}
  ({{ ((conditions or ['false']) + etl.as_list(predicates or [])) | join(') and (') }})
{%- endmacro %}

{% macro get_delete_insert_merge_sql(target, source, unique_key, dest_columns, incremental_predicates=none) -%}
  {%- if unique_key -%}
    {{ adapter.dispatch('delete_matching', 'dbt')(target, source, dbt.merge_condition(unique_key, incremental_predicates)) }};
  {%- endif %}
  {{ dbt.get_insert_into_sql(target, source, dest_columns) }}
{%- endmacro %}

{% macro default__delete_matching(target, source, condition) -%}
  delete from {{ target }} as DBT_INTERNAL_DEST where exists (select 1 from {{ source }} as DBT_INTERNAL_SOURCE where {{ condition }})
{%- endmacro %}

{% macro mysql__delete_matching(target, source, condition) -%}
  delete DBT_INTERNAL_DEST from {{ target }} as DBT_INTERNAL_DEST join {{ source }} as DBT_INTERNAL_SOURCE on {{ condition }}
{%- endmacro %}

{# The quoted names of the columns that a merge updates. #}
{% macro get_merge_update_columns(merge_update_columns, merge_exclude_columns, dest_columns) %}
  {% if merge_update_columns and merge_exclude_columns %}
    {% do exceptions.raise_compiler_error('a model may have merge_update_columns or merge_exclude_columns, but not both') %}
  {% endif %}
  {% set excluded = etl.as_list(merge_exclude_columns or []) | map('lower') | list %}
  {% set names = [] %}
  {% for column in dest_columns if column.name | lower not in excluded %}{% do names.append(adapter.quote(column.name)) %}{% endfor %}
  {{ return(etl.as_list(merge_update_columns) if merge_update_columns else names) }}
{% endmacro %}
