{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='_sequence') }}

with judged as (
    select
        case
            when timestamp is null then 'no timestamp'
            when {{ is_implausible('timestamp') }} then 'implausible timestamp'
            when sensor_id is null then 'no sensor_id'
            when row_number() over (partition by timestamp, sensor_id order by _sequence desc) > 1 then 'duplicate'
        end as drop_reason,
        cast(timestamp as date) as date,
        readings.*
    from {{ changed_partitions(ref('stg_farm_readings'), by='cast(timestamp as date)') }} as readings
)

select * from judged where drop_reason is not null
