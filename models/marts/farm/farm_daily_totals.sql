{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'region', 'farm_id', 'crop_type']) }}

select
    date,
    region,
    farm_id,
    crop_type,
    count(*) as readings_count,
    max(timestamp) as last_reading_at,
    sum(soil_moisture) as total_soil_moisture,
    count(soil_moisture) as soil_moisture_count,
    sum(soil_ph) as total_soil_ph,
    count(soil_ph) as soil_ph_count,
    sum(temperature) as total_temperature,
    count(temperature) as temperature_count,
    sum(sunlight_intensity) as total_sunlight_intensity,
    count(sunlight_intensity) as sunlight_intensity_count,
    sum(rainfall) as total_rainfall,
    sum(pesticide_usage_ml) as total_pesticide_usage
from {{ changed_partitions(ref('silver_farm_readings')) }} as readings
where not is_outlier
group by date, region, farm_id, crop_type
