{{ config(unique_key=['region', 'aqi_category']) }}

with bands as (
    select
        aqi_category,
        lag(max_pm2_5) over (order by max_pm2_5 is null, max_pm2_5) as previous_max_pm2_5,
        max_pm2_5
    from {{ ref('aqi_bands') }}
)

select features.region, bands.aqi_category, count(*) as readings_count
from {{ ref('air_quality_features') }} as features
inner join bands
    on (bands.previous_max_pm2_5 is null or features.pm2_5 > bands.previous_max_pm2_5)
    and (bands.max_pm2_5 is null or features.pm2_5 <= bands.max_pm2_5)
where features.pm2_5 is not null
group by features.region, bands.aqi_category
