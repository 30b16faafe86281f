select
    {{ clean_text('field_id') }} as field_id,
    timestamp,
    {{ measurement('temperature') }} as temperature,
    {{ measurement('humidity') }} as humidity,
    {{ measurement('soil_ph') }} as soil_ph,
    _origin,
    _position,
    _sequence
from {{ source('fields', 'sensors') }}
