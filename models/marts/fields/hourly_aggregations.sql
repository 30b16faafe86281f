{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date_utc', unique_key=['field_id', 'hour_start'], zorder=['field_id', 'hour_start']) }}

with readings as (
    select readings.*, {{ truncate_time('hour', 'timestamp_parsed') }} as hour_start
    from {{ changed_partitions(ref('silver_field_sensors')) }} as readings
),

hours as (
    select
        field_id,
        hour_start,
        date_utc,
        {{ field_statistics() }},
        count(case when temperature_valid then 1 end) as valid_temperature_count,
        count(case when humidity_valid then 1 end) as valid_humidity_count,
        count(case when ph_valid then 1 end) as valid_ph_count,
        max(timestamp_parsed) as last_reading_time
    from readings
    group by field_id, hour_start, date_utc
),

localized as (
    select hours.*, {{ to_local_time('hour_start', var('local_timezone')) }} as hour_start_local
    from hours
)

select
    localized.*,
    cast(hour_start_local as date) as date,
    {{ date_part('hour', 'hour_start_local') }} as hour,
    case
        when least(temperature_valid_rate, humidity_valid_rate, ph_valid_rate)
            >= {{ var('fields_min_valid_rate') }} then 'VALID'
        else 'DATA_ISSUE'
    end as hourly_quality_status
from localized
