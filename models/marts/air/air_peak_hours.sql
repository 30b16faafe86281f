{{ config(unique_key=['region', 'hour']) }}

with readings as (
    select region, {{ date_part('hour', 'timestamp') }} as hour, pm2_5
    from {{ ref('air_quality_features') }}
)

select region, hour, {{ average('pm2_5') }} as avg_pm2_5, count(*) as readings_count
from readings
group by region, hour
