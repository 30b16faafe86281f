{% materialization rebuilt, default %}
  {% set old = load_cached_relation(this) %}
  {% set result = this.incorporate(type='table') %}
  {% set next = make_intermediate_relation(result) %}
  {% set backup = make_backup_relation(result, 'table') %}
  {{ drop_relation_if_exists(load_cached_relation(next)) }}
  {{ run_hooks(pre_hooks) }}
  {% call statement('main') %}{{ get_create_table_as_sql(false, next, sql) }}{% endcall %}
  {% if old is not none %}{{ adapter.rename_relation(old, backup) }}{% endif %}
  {{ adapter.rename_relation(next, result) }}
  {{ run_hooks(post_hooks) }}
  {% do persist_docs(result, model) %}
  {{ drop_relation_if_exists(backup) }}
  {{ adapter.commit() }}
  {{ return({'relations': [result]}) }}
{% endmaterialization %}

{% materialization ledger, default %}
  {% set old = load_relation(this) %}
  {% if old is none %}
    {% call statement('main') %}{{ create_table_as(false, this, compiled_code) }}{% endcall %}
  {% else %}
    {% set batch = make_temp_relation(this) %}
    {% do run_query(create_table_as(true, batch, compiled_code)) %}
    {% call statement('main') %}
      {{ get_delete_insert_merge_sql(this, batch, config.require('unique_key'), adapter.get_columns_in_relation(old), none) }}
    {% endcall %}
  {% endif %}
  {{ adapter.commit() }}
  {{ return({'relations': [this.incorporate(type='table')]}) }}
{% endmaterialization %}
