{{ config(severity='warn') }}

-- These readings wait in dropped_building_readings, and enter once their device is in buildings/devices*.csv.
select device, count(*) as readings_count, min(timestamp) as first_reading_at, max(timestamp) as last_reading_at
from {{ ref('dropped_building_readings') }}
where drop_reason = 'unknown device'
group by device
