{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region']) }}

select
    date,
    region,
    {{ combined_average('total_soil_moisture', 'soil_moisture_count') }} as avg_soil_moisture,
    {{ combined_average('total_temperature', 'temperature_count') }} as avg_temperature,
    {{ combined_average('total_sunlight_intensity', 'sunlight_intensity_count') }} as avg_sunlight
from {{ changed_partitions(ref('farm_daily_totals')) }} as totals
group by date, region
