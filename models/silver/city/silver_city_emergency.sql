{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='id',
          indexes=[{'columns': ['device_id', 'timestamp']}]) }}

select
    id,
    device_id,
    timestamp,
    cast(timestamp as date) as date,
    {{ position_columns('latitude', 'longitude') }},
    incident_id,
    type,
    status,
    description,
    coalesce(type <> 'None', false) as is_incident,
    _sequence
from {{ changed_partitions(ref('stg_city_emergency'), by='cast(timestamp as date)') }} as records
where _sequence not in (
    select _sequence from {{ changed_partitions(ref('dropped_city_records')) }} as dropped where topic = 'emergency'
)
