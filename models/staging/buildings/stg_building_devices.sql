select
    {{ clean_text('code') }} as code,
    {{ clean_text('type') }} as type,
    {{ clean_text('area') }} as area,
    {{ clean_text('customer') }} as customer,
    _origin,
    _position,
    _sequence
from {{ source('buildings', 'devices') }}
