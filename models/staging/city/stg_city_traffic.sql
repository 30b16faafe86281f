select
    {{ clean_text('id') }} as id,
    {{ clean_text('device_id') }} as device_id,
    timestamp,
    {{ measurement('latitude') }} as latitude,
    {{ measurement('longitude') }} as longitude,
    {{ clean_text('camera_id') }} as camera_id,
    snapshot,
    _origin,
    _position,
    _sequence
from {{ source('city', 'traffic_data') }}
