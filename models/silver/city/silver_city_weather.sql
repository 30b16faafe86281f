{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='id') }}

select
    id,
    device_id,
    timestamp,
    cast(timestamp as date) as date,
    {{ position_columns('latitude', 'longitude') }},
    temperature,
    weather_condition,
    precipitation,
    wind_speed,
    humidity,
    air_quality_index,
    _sequence
from {{ changed_partitions(ref('stg_city_weather'), by='cast(timestamp as date)') }} as records
where _sequence not in (
    select _sequence from {{ changed_partitions(ref('dropped_city_records')) }} as dropped where topic = 'weather'
)
