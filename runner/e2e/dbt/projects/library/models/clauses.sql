{{ config(
  materialized='incremental',
  incremental_strategy='merge',
  unique_key='id',
  merge_clauses={
    'when_matched': [{'action': 'delete', 'condition': 'DBT_INTERNAL_SOURCE.id = 2'}, {'action': 'update', 'mode': 'by_name'}],
    'when_not_matched': [
      {'action': 'insert', 'mode': 'by_name'},
      {'by': 'source', 'action': 'update', 'set_expressions': {'state': "'missing'"}},
    ],
  },
) }}
{% set shift = 1 if is_incremental() else 0 %}
select id + {{ shift }} as id, 'run {{ shift }}' as state from {{ ref('books') }}
