{{ config(unique_key='weather_condition') }}

select
    weather_condition,
    {{ to_integer('sum(points_count)') }} as points_count,
    {{ combined_average('total_speed', 'speed_count') }} as avg_speed,
    min(min_speed) as min_speed,
    max(max_speed) as max_speed
from {{ ref('city_daily_speeds') }}
group by weather_condition
