{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by=['year', 'month'], unique_key=['area', 'year', 'month']) }}

select
    area,
    year,
    month,
    {{ round_half_up(average('co2_level'), 3) }} as avg_co2_level,
    {{ round_half_up(average('humidity'), 3) }} as avg_humidity,
    {{ round_half_up(average('temperature'), 3) }} as avg_temperature,
    count(*) as readings_count
from {{ changed_partitions(ref('silver_building_readings')) }} as readings
group by area, year, month
