{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='id') }}

select
    id,
    device_id,
    timestamp,
    cast(timestamp as date) as date,
    {{ position_columns('latitude', 'longitude') }},
    speed,
    direction,
    make,
    model,
    year,
    fuel_type,
    _sequence
from {{ changed_partitions(ref('stg_city_vehicle'), by='cast(timestamp as date)') }} as records
where _sequence not in (
    select _sequence from {{ changed_partitions(ref('dropped_city_records')) }} as dropped where topic = 'vehicle'
)
