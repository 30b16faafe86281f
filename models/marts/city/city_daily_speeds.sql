{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'weather_condition']) }}

with points as (
    select date, coalesce(weather_condition, 'Unknown') as weather_condition, speed
    from {{ changed_partitions(ref('fact_journey_points')) }} as points
)

select
    date,
    weather_condition,
    count(*) as points_count,
    sum(speed) as total_speed,
    count(speed) as speed_count,
    min(speed) as min_speed,
    max(speed) as max_speed
from points
group by date, weather_condition
