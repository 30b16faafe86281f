{{ config(unique_key='device_id') }}

with days as (
    select * from {{ ref('city_daily_vehicles') }}
),

seen as (
    select device_id, min(first_seen_at) as first_seen_at, max(date) as last_date
    from days
    group by device_id
)

select days.device_id, days.make, days.model, days.year, days.fuel_type, seen.first_seen_at, days.last_seen_at
from seen
inner join days on days.device_id = seen.device_id and days.date = seen.last_date
