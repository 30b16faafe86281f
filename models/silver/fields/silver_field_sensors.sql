{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date_utc', unique_key=['field_id', 'timestamp_parsed'],
          indexes=[{'columns': ['timestamp_parsed']}]) }}

with readings as (
    select readings.*, {{ to_local_time('timestamp', var('local_timezone')) }} as timestamp_local
    from {{ changed_partitions(ref('stg_field_sensors'), by='cast(timestamp as date)') }} as readings
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_field_sensors')) }} as dropped)
)

select
    field_id,
    timestamp,
    timestamp as timestamp_parsed,
    cast(timestamp as date) as date_utc,
    {{ local_calendar('timestamp_local') }},
    temperature,
    humidity,
    soil_ph,
    {{ is_within('temperature', 'temperature_range') }} as temperature_valid,
    {{ is_within('humidity', 'humidity_range') }} as humidity_valid,
    {{ is_within('soil_ph', 'ph_range') }} as ph_valid
from readings
left join {{ ref('valid_ranges') }} as temperature_range on temperature_range.measure = 'sensor_temperature'
left join {{ ref('valid_ranges') }} as humidity_range on humidity_range.measure = 'sensor_humidity'
left join {{ ref('valid_ranges') }} as ph_range on ph_range.measure = 'sensor_soil_ph'
