{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region']) }}

select
    date,
    region,
    sum(rainfall) as total_rainfall,
    sum(pesticide_usage_ml) as total_pesticide_usage,
    {{ correlation('rainfall', 'pesticide_usage_ml') }} as correlation
from {{ changed_partitions(ref('silver_farm_readings')) }} as readings
where not is_outlier
group by date, region
