{{ config(incremental_strategy='new_only', unique_key='id') }}
select id, branch, name, plan, changed_at from {{ ref('members') }}
