{{ config(unique_key='code') }}

select code, type, area, customer
from {{ ref('stg_building_devices') }}
where _sequence not in (select _sequence from {{ ref('dropped_building_devices') }})
