{{ config(materialized='external') }}
select * from {{ ref('books') }}
