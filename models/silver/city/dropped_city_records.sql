{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['topic', '_sequence']) }}

-- key='id' finds the earlier version of a record when its correction falls on another day.
with records as (
    {%- for topic in ['vehicle', 'gps', 'traffic', 'weather', 'emergency'] %}
    select '{{ topic }}' as topic, id, device_id, timestamp, _origin, _position, _sequence
    from {{ changed_partitions(ref('stg_city_' ~ topic), by='cast(timestamp as date)', key='id') }} as {{ topic }}
    {{ 'union all' if not loop.last }}
    {%- endfor %}
),

checked as (
    select
        records.*,
        case
            when id is null then 'no id'
            when timestamp is null then 'no timestamp'
            when {{ is_implausible('timestamp') }} then 'implausible timestamp'
            when device_id is null then 'no device_id'
        end as fault
    from records
),

-- Faulty records are numbered apart, so that one never displaces a good record with its id.
judged as (
    select
        coalesce(
            fault,
            case when row_number() over (partition by topic, id, fault order by _sequence desc) > 1 then 'duplicate' end
        ) as drop_reason,
        cast(timestamp as date) as date,
        topic,
        id,
        device_id,
        timestamp,
        _origin,
        _position,
        _sequence
    from checked
)

select * from judged where drop_reason is not null
