{{ config(unique_key='field_id') }}

{% set window_start = add_time('as_of', -1 * var('fields_window_minutes'), 'minute') %}

with clock as (
    {{ select_as_of(
        [ref('silver_field_sensors'), ref('silver_field_weather'), ref('silver_field_satellite')], 'timestamp_parsed') }}
),

bounds as (
    select as_of, {{ window_start }} as window_start, {{ truncate_time('hour', window_start) }} as first_hour
    from clock
),

-- Whole hours before the window are known from their summaries, so that history is not read again.
fields as (
    select
        hours.field_id,
        max(case when hours.hour_start < bounds.first_hour then hours.last_reading_time end) as last_earlier_time
    from {{ ref('hourly_aggregations') }} as hours
    cross join bounds
    group by hours.field_id
),

recent as (
    select readings.*, timestamp_parsed > (select window_start from bounds) as is_in_window
    from {{ ref('silver_field_sensors') }} as readings
    where timestamp_parsed between (select first_hour from bounds) and (select as_of from bounds)
),

last_recent as (
    select field_id, max(timestamp_parsed) as last_recent_time from recent group by field_id
),

in_window as (
    select
        recent.*,
        {{ latest_by(if_valid('temperature', 'temperature_valid'), 'timestamp_parsed', by='field_id') }} as latest_temperature,
        {{ latest_by(if_valid('humidity', 'humidity_valid'), 'timestamp_parsed', by='field_id') }} as latest_humidity,
        {{ latest_by(if_valid('soil_ph', 'ph_valid'), 'timestamp_parsed', by='field_id') }} as latest_soil_ph
    from recent
    where is_in_window
),

-- The outer join keeps a silent field, with a count of 0.
metrics as (
    select
        fields.field_id,
        max(latest_temperature) as current_temperature,
        max(latest_humidity) as current_humidity,
        max(latest_soil_ph) as current_soil_ph,
        {{ field_statistics('_30min') }},
        coalesce(max(last_recent_time), max(last_earlier_time)) as last_reading_time
    from fields
    left join last_recent on last_recent.field_id = fields.field_id
    left join in_window on in_window.field_id = fields.field_id
    group by fields.field_id
)

select
    metrics.*,
    case
        when least(temperature_valid_rate_30min, humidity_valid_rate_30min, ph_valid_rate_30min)
            >= {{ var('fields_min_valid_rate') }} then 'HEALTHY'
        else 'DATA_ISSUE'
    end as status,
    {{ time_between('last_reading_time', 'as_of', 'minute') }} as data_freshness_minutes,
    coalesce({{ time_between('last_reading_time', 'as_of', 'minute') }} <= {{ var('fields_online_minutes') }}, false) as is_online,
    as_of
from metrics
cross join clock
