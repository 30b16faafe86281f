{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='id') }}

select
    id,
    device_id,
    timestamp,
    cast(timestamp as date) as date,
    {{ position_columns('latitude', 'longitude') }},
    camera_id,
    snapshot,
    _sequence
from {{ changed_partitions(ref('stg_city_traffic'), by='cast(timestamp as date)') }} as records
where _sequence not in (
    select _sequence from {{ changed_partitions(ref('dropped_city_records')) }} as dropped where topic = 'traffic'
)
