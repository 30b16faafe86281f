{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'hour', 'minute']) }}

select distinct date, hour, minute, year, month, day, week
from {{ changed_partitions(ref('silver_farm_readings')) }} as readings
where not is_outlier
