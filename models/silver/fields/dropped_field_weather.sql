{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date_utc', unique_key='_sequence') }}

with judged as (
    select
        case
            when timestamp is null then 'no timestamp'
            when {{ is_implausible('timestamp') }} then 'implausible timestamp'
            when location is null then 'no location'
            when row_number() over (partition by timestamp, location order by _sequence desc) > 1 then 'duplicate'
        end as drop_reason,
        cast(timestamp as date) as date_utc,
        reports.*
    from {{ changed_partitions(ref('stg_field_weather'), by='cast(timestamp as date)') }} as reports
)

select * from judged where drop_reason is not null
