{{ config(unique_key=['region', 'date']) }}

with readings as (
    select region, cast(timestamp as date) as date, pm2_5, temperature, humidity
    from {{ ref('air_quality_features') }}
)

select
    region,
    date,
    {{ average('pm2_5') }} as avg_pm2_5,
    min(pm2_5) as min_pm2_5,
    max(pm2_5) as max_pm2_5,
    {{ average('temperature') }} as avg_temperature,
    {{ average('humidity') }} as avg_humidity,
    count(*) as readings_count
from readings
group by region, date
