select
    {{ clean_text('id') }} as id,
    {{ clean_text('device_id') }} as device_id,
    timestamp,
    {{ measurement('latitude') }} as latitude,
    {{ measurement('longitude') }} as longitude,
    {{ measurement('speed') }} as speed,
    {{ clean_text('direction') }} as direction,
    {{ clean_text('make') }} as make,
    {{ clean_text('model') }} as model,
    year,
    {{ clean_text('fuel_type') }} as fuel_type,
    _origin,
    _position,
    _sequence
from {{ source('city', 'vehicle_data') }}
