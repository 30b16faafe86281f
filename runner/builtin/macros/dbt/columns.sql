{% macro get_columns_in_relation(relation) %}{{ return(adapter.get_columns_in_relation(relation)) }}{% endmacro %}

{% macro get_column_schema_from_query(select_sql, select_sql_header=none) %}
  {% if select_sql_header %}{% do run_query(select_sql_header) %}{% endif %}
  {{ return(adapter.get_column_schema_from_query(select_sql)) }}
{% endmacro %}

{% macro get_columns_in_query(select_sql) %}
  {{ return(dbt.get_list_of_column_names(adapter.get_column_schema_from_query(select_sql) or [])) }}
{% endmacro %}

{% macro get_list_of_column_names(columns) %}{{ return(columns | map(attribute='name') | list) }}{% endmacro %}

{# Each row holds a name, a type, and the type's sizes. #}
{% macro sql_convert_columns_in_relation(table) %}
  {% set columns = [] %}
  {% for row in table %}{% do columns.append(api.Column(*row)) %}{% endfor %}
  {{ return(columns) }}
{% endmacro %}

{% macro get_quoted_csv(column_names) %}
  {% set quoted = [] %}
  {% for name in column_names %}{% do quoted.append(adapter.quote(name)) %}{% endfor %}
  {{ return(quoted | join(', ')) }}
{% endmacro %}

{% macro get_empty_subquery_sql(select_sql, select_sql_header=none) %}
  {% if select_sql_header %}{% do run_query(select_sql_header) %}{% endif %}
  select * from (
    {{ select_sql }}
  ) as etl_empty where false limit 0
{% endmacro %}

{# The first list's columns that the second lacks. #}
{% macro diff_columns(source_columns, target_columns) %}
  {{ return(source_columns | rejectattr('name', 'in', dbt.get_list_of_column_names(target_columns)) | list) }}
{% endmacro %}

{% macro diff_column_data_types(source_columns, target_columns) %}
  {% set changed = [] %}
  {% for new in source_columns %}
    {% for old in target_columns if old.name == new.name and old.data_type != new.data_type %}
      {% do changed.append({'column_name': old.name, 'new_type': new.data_type}) %}
    {% endfor %}
  {% endfor %}
  {{ return(changed) }}
{% endmacro %}


{% macro alter_column_type(relation, column_name, new_column_type) %}
  {% do adapter.dispatch('alter_column_type', 'dbt')(relation, column_name, new_column_type) %}
{% endmacro %}
{% macro default__alter_column_type(relation, column_name, new_column_type) %}
  {% do run_query('alter table ' ~ relation ~ ' alter column ' ~ adapter.quote(column_name) ~ ' type ' ~ new_column_type) %}
{% endmacro %}
{% macro mysql__alter_column_type(relation, column_name, new_column_type) %}
  {% do run_query('alter table ' ~ relation ~ ' modify column ' ~ adapter.quote(column_name) ~ ' ' ~ new_column_type) %}
{% endmacro %}

{% macro alter_relation_add_remove_columns(relation, add_columns=none, remove_columns=none) %}
  {% for column in add_columns or [] %}
    {% do run_query('alter table ' ~ relation ~ ' add column ' ~ adapter.quote(column.name) ~ ' ' ~ column.data_type) %}
  {% endfor %}
  {% for column in remove_columns or [] %}
    {% do run_query('alter table ' ~ relation ~ ' drop column ' ~ adapter.quote(column.name)) %}
  {% endfor %}
{% endmacro %}

{% macro create_columns(relation, columns) %}{% do dbt.alter_relation_add_remove_columns(relation, columns) %}{% endmacro %}


{% macro incremental_validate_on_schema_change(on_schema_change, default='ignore') %}
  {{ return(on_schema_change if on_schema_change in ['ignore', 'fail', 'append_new_columns', 'sync_all_columns'] else default) }}
{% endmacro %}

{# Brings the target's columns in line with the source's, and gives the columns to write; none under `ignore`. #}
{% macro process_schema_changes(on_schema_change, source_relation, target_relation) %}
  {% if on_schema_change == 'ignore' %}{{ return({}) }}{% endif %}
  {% set new, old = adapter.get_columns_in_relation(source_relation), adapter.get_columns_in_relation(target_relation) %}
  {% set added, dropped, retyped = dbt.diff_columns(new, old), dbt.diff_columns(old, new), dbt.diff_column_data_types(new, old) %}
  {% if on_schema_change == 'fail' and (added or dropped or retyped) %}
    {% do exceptions.raise_compiler_error('the columns of ' ~ target_relation.identifier ~ ' changed, and on_schema_change is `fail`') %}
  {% endif %}
  {% set syncs = on_schema_change == 'sync_all_columns' %}
  {% do dbt.alter_relation_add_remove_columns(target_relation, added, dropped if syncs else []) %}
  {% for change in retyped if syncs %}{% do dbt.alter_column_type(target_relation, change.column_name, change.new_type) %}{% endfor %}
  {{ return(new) }}
{% endmacro %}
