{{ config(unique_key=['device_id', 'started_at']) }}

-- A table, because a journey has no longest length, and one late point can join two of them.

with points as (
    select
        device_id,
        timestamp,
        latitude,
        longitude,
        speed,
        lag(timestamp) over (partition by device_id order by timestamp) as previous_at
    from {{ ref('fact_journey_points') }}
),

numbered as (
    select
        points.*,
        count(
            case
                when previous_at is null
                    or {{ time_between('previous_at', 'timestamp', 'minute') }} > {{ var('city_journey_gap_minutes') }} then 1
            end
        ) over (partition by device_id order by timestamp rows unbounded preceding) as journey_number
    from points
),

-- Points without a position are set apart, so that the leg across one is still counted.
legs as (
    select
        numbered.*,
        lag(latitude) over (partition by device_id, journey_number, latitude is null order by timestamp) as previous_latitude,
        lag(longitude) over (partition by device_id, journey_number, latitude is null order by timestamp) as previous_longitude
    from numbered
),

totals as (
    select
        device_id,
        journey_number,
        min(timestamp) as started_at,
        max(timestamp) as ended_at,
        {{ time_between('min(timestamp)', 'max(timestamp)', 'minute') }} as duration_minutes,
        count(*) as points_count,
        coalesce(sum({{ haversine_km('previous_latitude', 'previous_longitude', 'latitude', 'longitude') }}), 0) as distance_km,
        {{ average('speed') }} as avg_speed,
        min(speed) as min_speed,
        max(speed) as max_speed
    from legs
    group by device_id, journey_number
)

select
    totals.*,
    (
        select count(distinct coalesce(emergency.incident_id, emergency.id))
        from {{ ref('silver_city_emergency') }} as emergency
        where emergency.is_incident
            and emergency.device_id = totals.device_id
            and emergency.timestamp
                between {{ add_time('totals.started_at', -1 * var('city_match_minutes'), 'minute') }} and totals.ended_at
    ) as incidents_count
from totals
