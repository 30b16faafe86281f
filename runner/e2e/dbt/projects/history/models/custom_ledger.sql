{{ config(materialized='ledger', unique_key='id') }}
select id, plan from {{ ref('members') }}
