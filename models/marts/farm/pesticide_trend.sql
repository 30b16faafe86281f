{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region', 'crop_type']) }}

select
    date,
    region,
    crop_type,
    sum(total_pesticide_usage) as total_pesticide_usage
from {{ changed_partitions(ref('farm_daily_totals')) }} as totals
group by date, region, crop_type
