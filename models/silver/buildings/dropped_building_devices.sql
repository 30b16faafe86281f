{{ config(unique_key='_sequence') }}

with judged as (
    select
        case
            when code is null then 'no code'
            when row_number() over (partition by code order by _sequence desc) > 1 then 'duplicate'
        end as drop_reason,
        devices.*
    from {{ ref('stg_building_devices') }} as devices
)

select * from judged where drop_reason is not null
