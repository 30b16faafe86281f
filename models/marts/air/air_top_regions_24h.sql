{{ config(unique_key='region') }}

with clock as (
    {{ select_as_of([ref('air_quality_features')], 'timestamp') }}
),

regions as (
    select
        region,
        {{ average('pm2_5') }} as avg_pm2_5,
        max(pm2_5) as max_pm2_5,
        count(*) as readings_count,
        as_of
    from clock
    inner join {{ ref('air_quality_features') }} as features
        on features.timestamp > {{ add_time('as_of', -24, 'hour') }} and features.timestamp <= as_of
    group by region, as_of
)

select regions.*, rank() over (order by {{ denoise('avg_pm2_5') }} desc) as pm2_5_rank
from regions
