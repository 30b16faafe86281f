{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['device_id', 'timestamp']) }}

{% set minutes = var('city_match_minutes') %}
{% set reach = minutes ~ ' minutes' %}

with vehicle as (
    select
        vehicle.*,
        row_number() over (partition by timestamp, device_id order by _sequence desc) as recency
    from {{ changed_partitions(ref('silver_city_vehicle')) }} as vehicle
),

gps as (
    select device_id, timestamp, _sequence, speed, direction, vehicle_type
    from {{ changed_partitions(ref('silver_city_gps'), before=reach) }} as gps
),

traffic as (
    select device_id, timestamp, _sequence, camera_id
    from {{ changed_partitions(ref('silver_city_traffic'), before=reach) }} as traffic
),

weather as (
    select
        device_id, timestamp, _sequence,
        temperature, weather_condition, precipitation, wind_speed, humidity, air_quality_index
    from {{ changed_partitions(ref('silver_city_weather'), before=reach) }} as weather
),

emergency as (
    select device_id, timestamp, _sequence, incident_id, type, status, is_incident
    from {{ changed_partitions(ref('silver_city_emergency'), before=reach) }} as emergency
)

select
    vehicle.device_id,
    vehicle.timestamp,
    vehicle.date,
    vehicle.latitude,
    vehicle.longitude,
    vehicle.speed,
    vehicle.direction,
    gps.timestamp as gps_at,
    gps.speed as gps_speed,
    gps.direction as gps_direction,
    gps.vehicle_type,
    traffic.timestamp as traffic_at,
    traffic.camera_id,
    weather.timestamp as weather_at,
    weather.temperature,
    weather.weather_condition,
    weather.precipitation,
    weather.wind_speed,
    weather.humidity,
    weather.air_quality_index,
    emergency.timestamp as emergency_at,
    emergency.incident_id,
    emergency.type as incident_type,
    emergency.status as incident_status,
    coalesce(emergency.is_incident, false) as is_incident
from vehicle
{{ left_join_latest('gps', 'vehicle', minutes) }}
{{ left_join_latest('traffic', 'vehicle', minutes) }}
{{ left_join_latest('weather', 'vehicle', minutes) }}
{{ left_join_latest('emergency', 'vehicle', minutes) }}
where vehicle.recency = 1
