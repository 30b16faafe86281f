{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'device_id']) }}

with records as (
    select
        vehicle.*,
        row_number() over (partition by date, device_id order by timestamp desc, _sequence desc) as recency
    from {{ changed_partitions(ref('silver_city_vehicle')) }} as vehicle
)

select
    date,
    device_id,
    max(case when recency = 1 then make end) as make,
    max(case when recency = 1 then model end) as model,
    max(case when recency = 1 then year end) as year,
    max(case when recency = 1 then fuel_type end) as fuel_type,
    min(timestamp) as first_seen_at,
    max(timestamp) as last_seen_at
from records
group by date, device_id
