{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='_sequence') }}

with readings as (
    select * from {{ changed_partitions(ref('stg_farm_readings'), by='cast(timestamp as date)') }} as readings
),

judged as (
    select
        _sequence,
        case
            when timestamp is null then 'no timestamp'
            when {{ is_implausible('timestamp') }} then 'implausible timestamp'
            when sensor_id is null then 'no sensor_id'
            when row_number() over (partition by timestamp, sensor_id order by _sequence desc) > 1 then 'duplicate'
        end as drop_reason
    from readings
)

select judged.drop_reason, cast(readings.timestamp as date) as date, readings.*
from judged
inner join readings on readings._sequence = judged._sequence
where judged.drop_reason is not null
