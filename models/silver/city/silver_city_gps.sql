{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='id') }}

select
    id,
    device_id,
    timestamp,
    cast(timestamp as date) as date,
    speed,
    direction,
    vehicle_type,
    _sequence
from {{ changed_partitions(ref('stg_city_gps'), by='cast(timestamp as date)') }} as records
where _sequence not in (
    select _sequence from {{ changed_partitions(ref('dropped_city_records')) }} as dropped where topic = 'gps'
)
