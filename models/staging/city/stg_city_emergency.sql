select
    {{ clean_text('id') }} as id,
    {{ clean_text('device_id') }} as device_id,
    timestamp,
    {{ measurement('latitude') }} as latitude,
    {{ measurement('longitude') }} as longitude,
    {{ clean_text('incident_id') }} as incident_id,
    {{ clean_text('type') }} as type,
    {{ clean_text('status') }} as status,
    {{ clean_text('description') }} as description,
    _origin,
    _position,
    _sequence
from {{ source('city', 'emergency_data') }}
