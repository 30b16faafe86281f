{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['sensor_id', 'timestamp']) }}

with readings as (
    select *
    from {{ changed_partitions(ref('stg_farm_readings'), by='cast(timestamp as date)') }} as readings
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_farm_readings')) }} as dropped)
),

fences as (
    select * from {{ changed_partitions(ref('farm_daily_fences')) }} as fences
)

select
    readings.sensor_id,
    readings.timestamp,
    {%- for measure in farm_fenced_measures() %}
    coalesce(readings.{{ measure }}, fences.{{ measure }}_mean) as {{ measure }},
    {%- endfor %}
    readings.rainfall,
    readings.pesticide_usage_ml,
    readings.farm_id,
    readings.region,
    readings.crop_type,
    fences.date,
    {{ date_part('year', 'readings.timestamp') }} as year,
    {{ date_part('month', 'readings.timestamp') }} as month,
    {{ date_part('day', 'readings.timestamp') }} as day,
    {{ date_part('iso_week', 'readings.timestamp') }} as week,
    {{ date_part('hour', 'readings.timestamp') }} as hour,
    {{ date_part('minute', 'readings.timestamp') }} as minute,
    -- A missing fence compares as NULL, and so marks nothing.
    coalesce(
        {%- for measure in farm_fenced_measures() %}
        {{ 'or' if not loop.first }} coalesce(readings.{{ measure }}, fences.{{ measure }}_mean)
            not between fences.{{ measure }}_lower_fence and fences.{{ measure }}_upper_fence
        {%- endfor %},
        false
    ) as is_outlier
from readings
inner join fences on fences.date = cast(readings.timestamp as date)
