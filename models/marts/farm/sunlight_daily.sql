{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region']) }}

select
    date,
    region,
    sum(sunlight_intensity) as total_sunlight_intensity,
    count(distinct case when sunlight_intensity > 0 then hour end) as total_sunlight_hours
from {{ changed_partitions(ref('silver_farm_readings')) }} as readings
where not is_outlier
group by date, region
