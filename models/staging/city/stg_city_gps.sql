select
    {{ clean_text('id') }} as id,
    {{ clean_text('device_id') }} as device_id,
    timestamp,
    {{ measurement('speed') }} as speed,
    {{ clean_text('direction') }} as direction,
    {{ clean_text('vehicle_type') }} as vehicle_type,
    _origin,
    _position,
    _sequence
from {{ source('city', 'gps_data') }}
