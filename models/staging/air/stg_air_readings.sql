select
    {{ clean_text('region') }} as region,
    timestamp,
    -- Ingestion reads the text -200 as missing. This also catches it as a number, however it was written.
    nullif({{ measurement('pm2_5') }}, -200) as pm2_5,
    nullif({{ measurement('temperature') }}, -200) as temperature,
    nullif({{ measurement('humidity') }}, -200) as humidity,
    _origin,
    _position,
    _sequence
from {{ source('air', 'readings') }}
