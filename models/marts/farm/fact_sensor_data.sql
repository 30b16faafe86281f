{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['sensor_id', 'timestamp']) }}

select
    sensor_id,
    timestamp,
    soil_moisture,
    soil_ph,
    temperature,
    rainfall,
    humidity,
    sunlight_intensity,
    pesticide_usage_ml,
    farm_id,
    crop_type,
    date,
    hour,
    minute
from {{ changed_partitions(ref('silver_farm_readings')) }} as readings
where not is_outlier
