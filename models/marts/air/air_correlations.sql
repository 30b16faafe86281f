{{ config(unique_key='region') }}

select
    region,
    {{ correlation('pm2_5', 'temperature') }} as corr_pm2_5_temperature,
    {{ correlation('pm2_5', 'humidity') }} as corr_pm2_5_humidity,
    {{ correlation('temperature', 'humidity') }} as corr_temperature_humidity,
    count(*) as readings_count
from {{ ref('air_quality_features') }}
group by region
