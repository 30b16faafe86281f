{{ config(unique_key='field_id') }}

with counts as (
    select
        field_id,
        {{ to_integer('sum(readings_count - valid_temperature_count)') }} as invalid_temperature_count,
        {{ to_integer('sum(readings_count - valid_humidity_count)') }} as invalid_humidity_count,
        {{ to_integer('sum(readings_count - valid_ph_count)') }} as invalid_ph_count,
        {{ to_integer('sum(readings_count)') }} as total_readings
    from {{ ref('hourly_aggregations') }}
    group by field_id
),

rated as (
    select
        counts.*,
        {{ safe_divide('invalid_temperature_count + invalid_humidity_count + invalid_ph_count', '3 * total_readings') }}
            as invalid_rate
    from counts
)

select
    rated.*,
    case
        when invalid_rate > {{ var('fields_high_alert_rate') }} then 'HIGH'
        when invalid_rate > {{ var('fields_medium_alert_rate') }} then 'MEDIUM'
        else 'LOW'
    end as alert_status
from rated
