{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['region', 'timestamp']) }}

select region, timestamp, cast(timestamp as date) as date, pm2_5, temperature, humidity
from {{ changed_partitions(ref('stg_air_readings'), by='cast(timestamp as date)') }} as readings
where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_air_readings')) }} as dropped)
