{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='_sequence') }}

-- The devices are a plain ref, so any change to the register judges all readings again.
with judged as (
    select
        case
            when readings.timestamp is null then 'no timestamp'
            when {{ is_implausible('readings.timestamp') }} then 'implausible timestamp'
            when readings.device is null then 'no device'
            when row_number() over (
                partition by readings.timestamp, readings.device, readings.co2_level, readings.humidity, readings.temperature
                order by readings._sequence desc
            ) > 1 then 'duplicate'
            when devices.code is null then 'unknown device'
        end as drop_reason,
        cast(readings.timestamp as date) as date,
        readings.*
    from {{ changed_partitions(ref('stg_building_readings'), by='cast(timestamp as date)') }} as readings
    left join {{ ref('silver_building_devices') }} as devices on devices.code = readings.device
)

select * from judged where drop_reason is not null
