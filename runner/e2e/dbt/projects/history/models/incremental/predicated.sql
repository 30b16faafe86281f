{{ config(unique_key='id', incremental_predicates=["branch = 'north'"]) }}
select id, branch, name, plan, changed_at from {{ ref('members') }}
