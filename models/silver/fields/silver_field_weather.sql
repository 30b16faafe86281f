{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date_utc', unique_key=['location', 'timestamp_parsed'],
          indexes=[{'columns': ['timestamp_parsed']}, {'columns': ['date']}]) }}

with reports as (
    select reports.*, {{ to_local_time('timestamp', var('local_timezone')) }} as timestamp_local
    from {{ changed_partitions(ref('stg_field_weather'), by='cast(timestamp as date)') }} as reports
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_field_weather')) }} as dropped)
)

select
    location,
    timestamp,
    timestamp as timestamp_parsed,
    cast(timestamp as date) as date_utc,
    {{ local_calendar('timestamp_local') }},
    message_id,
    region,
    country,
    lat,
    lon,
    temp_c,
    humidity,
    wind_kph,
    reports.condition,
    uv,
    {{ is_within('temp_c', 'temperature_range') }} as temp_valid,
    {{ is_within('humidity', 'humidity_range') }} as humidity_valid,
    {{ is_on_earth('lat', 'lon') }} as coordinates_valid
from reports
left join {{ ref('valid_ranges') }} as temperature_range on temperature_range.measure = 'weather_temperature'
left join {{ ref('valid_ranges') }} as humidity_range on humidity_range.measure = 'weather_humidity'
