{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region', 'crop_type']) }}

select
    date,
    region,
    crop_type,
    {{ combined_average('total_soil_ph', 'soil_ph_count') }} as avg_soil_ph
from {{ changed_partitions(ref('farm_daily_totals')) }} as totals
group by date, region, crop_type
