{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['date', 'incident_type']) }}

-- An incident that is reported several times in a day counts once, as it was last reported.
with reports as (
    select
        date,
        type as incident_type,
        status,
        row_number() over (partition by date, coalesce(incident_id, id) order by timestamp desc, _sequence desc) as recency
    from {{ changed_partitions(ref('silver_city_emergency')) }} as emergency
    where is_incident
)

select
    date,
    incident_type,
    count(*) as incidents_count,
    count(case when status = 'Active' then 1 end) as active_count,
    count(case when status = 'Resolved' then 1 end) as resolved_count
from reports
where recency = 1
group by date, incident_type
