select
    {{ clean_text('id') }} as id,
    {{ clean_text('device_id') }} as device_id,
    timestamp,
    {{ measurement('latitude') }} as latitude,
    {{ measurement('longitude') }} as longitude,
    {{ measurement('temperature') }} as temperature,
    {{ clean_text('weather_condition') }} as weather_condition,
    {{ measurement('precipitation') }} as precipitation,
    {{ measurement('wind_speed') }} as wind_speed,
    {{ measurement('humidity') }} as humidity,
    {{ measurement('air_quality_index') }} as air_quality_index,
    _origin,
    _position,
    _sequence
from {{ source('city', 'weather_data') }}
