{{ config(
  incremental_strategy='merge',
  unique_key='id',
  merge_update_condition='DBT_INTERNAL_SOURCE.changed_at > DBT_INTERNAL_DEST.changed_at',
  merge_insert_condition='DBT_INTERNAL_SOURCE.id < 5',
  merge_update_set_expressions={'name': "concat(DBT_INTERNAL_DEST.name, '+')"},
) }}
select id, branch, name, plan, changed_at from {{ ref('members') }}
