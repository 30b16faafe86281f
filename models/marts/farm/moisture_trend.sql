{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region', 'farm_id']) }}

select
    date,
    region,
    farm_id,
    {{ combined_average('total_soil_moisture', 'soil_moisture_count') }} as avg_soil_moisture
from {{ changed_partitions(ref('farm_daily_totals')) }} as totals
group by date, region, farm_id
