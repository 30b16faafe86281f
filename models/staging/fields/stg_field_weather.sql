select
    {{ clean_text('location') }} as location,
    timestamp,
    {{ clean_text('message_id') }} as message_id,
    {{ clean_text('region') }} as region,
    {{ clean_text('country') }} as country,
    {{ measurement('lat') }} as lat,
    {{ measurement('lon') }} as lon,
    {{ measurement('temp_c') }} as temp_c,
    {{ measurement('humidity') }} as humidity,
    {{ measurement('wind_kph') }} as wind_kph,
    -- MySQL reserves the word condition.
    {{ clean_text('weather.condition') }} as {{ adapter.quote('condition') }},
    {{ measurement('uv') }} as uv,
    _origin,
    _position,
    _sequence
from {{ source('fields', 'weather') }} as weather
