{# What packages and custom materializations call to look at relations and to change them. #}

{% macro load_relation(relation) %}
  {{ return(adapter.get_relation(database=relation.database, schema=relation.schema, identifier=relation.identifier)) }}
{% endmacro %}

{% macro load_cached_relation(relation) %}{{ return(dbt.load_relation(relation)) }}{% endmacro %}

{# Whether it exists, and the relation either way. #}
{% macro get_or_create_relation(database, schema, identifier, type) %}
  {% set existing = adapter.get_relation(database=database, schema=schema, identifier=identifier) %}
  {{ return((existing is not none, existing or api.Relation.create(database=database, schema=schema, identifier=identifier, type=type))) }}
{% endmacro %}

{% macro make_intermediate_relation(base_relation, suffix='__dbt_tmp') %}
  {{ return(base_relation.incorporate(path={'identifier': base_relation.identifier ~ suffix})) }}
{% endmacro %}

{% macro make_backup_relation(base_relation, backup_relation_type, suffix='__dbt_backup') %}
  {{ return(dbt.make_intermediate_relation(base_relation, suffix).incorporate(type=backup_relation_type)) }}
{% endmacro %}

{% macro make_temp_relation(base_relation, suffix='__dbt_tmp') %}
  {{ return(adapter.dispatch('make_temp_relation', 'dbt')(base_relation, suffix)) }}
{% endmacro %}

{% macro default__make_temp_relation(base_relation, suffix) %}
  {{ return(dbt.make_intermediate_relation(base_relation, suffix)) }}
{% endmacro %}

{# DuckDB keeps temporary tables in a schema of their own. #}
{% macro duckdb__make_temp_relation(base_relation, suffix) %}
  {{ return(api.Relation.create(identifier=base_relation.identifier ~ suffix, type=base_relation.type)) }}
{% endmacro %}

{% macro drop_relation(relation) %}{% do adapter.drop_relation(relation) %}{% endmacro %}

{% macro drop_relation_if_exists(relation) %}
  {% if relation is not none %}{% do adapter.drop_relation(relation) %}{% endif %}
{% endmacro %}

{% macro rename_relation(from_relation, to_relation) %}{% do adapter.rename_relation(from_relation, to_relation) %}{% endmacro %}

{% macro truncate_relation(relation) %}{% do run_query('truncate table ' ~ relation) %}{% endmacro %}


{% macro create_schema(relation) %}{% do adapter.create_schema(relation) %}{% endmacro %}

{% macro drop_schema(relation) %}{{ return(adapter.dispatch('drop_schema', 'dbt')(relation)) }}{% endmacro %}
{% macro default__drop_schema(relation) %}
  {% do run_query('drop schema if exists ' ~ relation.without_identifier() ~ ' cascade') %}
{% endmacro %}
{% macro mysql__drop_schema(relation) %}{% do run_query('drop schema if exists ' ~ adapter.quote(relation.schema)) %}{% endmacro %}

{% macro information_schema_name(database) %}{{ return('information_schema') }}{% endmacro %}

{# A query for the schemas of a database, as schema_name. #}
{% macro schemas_sql(database) %}{{ return(adapter.dispatch('schemas_sql', 'dbt')(database)) }}{% endmacro %}
{% macro default__schemas_sql(database) -%}
  select schema_name as schema_name from information_schema.schemata
  {%- if database and target.database %} where lower(catalog_name) = {{ etl.text_literal(database | lower | trim('"')) }}{% endif -%}
{%- endmacro %}

{% macro list_schemas(database) %}{{ return(run_query(dbt.schemas_sql(database))) }}{% endmacro %}

{% macro check_schema_exists(information_schema, schema) %}
  {{ return(run_query('select count(*) from (' ~ dbt.schemas_sql(information_schema.database) ~ ') as etl_schemas'
    ~ ' where lower(schema_name) = ' ~ etl.text_literal(schema | lower))) }}
{% endmacro %}

{% macro list_relations_without_caching(schema_relation) %}
  {{ return(adapter.dispatch('list_relations_without_caching', 'dbt')(schema_relation)) }}
{% endmacro %}

{% macro default__list_relations_without_caching(schema_relation) %}
  {% set query %}
    select table_catalog as {{ adapter.quote('database') }}, table_name as name, table_schema as {{ adapter.quote('schema') }},
      case table_type when 'VIEW' then 'view' else 'table' end as type
    from information_schema.tables
    where lower(table_schema) = {{ etl.text_literal(schema_relation.schema | lower) }}
    {% if schema_relation.database and target.database %}
      and lower(table_catalog) = {{ etl.text_literal(schema_relation.database | lower) }}
    {% endif %}
  {% endset %}
  {{ return(run_query(query)) }}
{% endmacro %}
