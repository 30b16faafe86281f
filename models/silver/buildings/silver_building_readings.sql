{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['device', 'timestamp', 'co2_level', 'humidity', 'temperature'],
          indexes=[{'columns': ['year', 'month']}]) }}

with readings as (
    select *
    from {{ changed_partitions(ref('stg_building_readings'), by='cast(timestamp as date)') }} as readings
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_building_readings')) }} as dropped)
)

select
    readings.device,
    readings.timestamp,
    readings.co2_level,
    readings.humidity,
    readings.temperature,
    devices.type,
    devices.area,
    devices.customer,
    cast(readings.timestamp as date) as date,
    {{ date_part('year', 'readings.timestamp') }} as year,
    {{ date_part('month', 'readings.timestamp') }} as month
from readings
inner join {{ ref('silver_building_devices') }} as devices on devices.code = readings.device
