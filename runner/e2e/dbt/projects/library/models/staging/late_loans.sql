{{ config(materialized='ephemeral') }}
with late as (select * from {{ ref('stg_loans') }} where days_late > 0)
select * from late
