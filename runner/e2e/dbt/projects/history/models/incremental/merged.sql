{{ config(incremental_strategy='merge', unique_key=['branch', 'id'], merge_exclude_columns=['name']) }}
select id, branch, name, plan, changed_at from {{ ref('members') }}
