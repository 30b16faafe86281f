select
    {{ clean_text('device') }} as device,
    timestamp,
    {{ measurement('co2_level') }} as co2_level,
    {{ measurement('humidity') }} as humidity,
    {{ measurement('temperature') }} as temperature,
    received,
    _origin,
    _position,
    _sequence
from {{ source('buildings', 'readings') }}
