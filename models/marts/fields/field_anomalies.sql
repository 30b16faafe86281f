{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date_utc', unique_key=['field_id', 'hour_start', 'measure']) }}

{% set days = var('fields_anomaly_days') %}
{% set previous_days = trailing_window('field_id, measure', 'hour_start', days * 24, includes='start') %}

with hours as (
    select * from {{ changed_partitions(ref('hourly_aggregations'), before=days ~ ' days') }} as hours
),

measures as (
    select field_id, hour_start, date_utc, 'temperature' as measure, avg_temperature as avg_value from hours
    union all
    select field_id, hour_start, date_utc, 'humidity' as measure, avg_humidity as avg_value from hours
    union all
    select field_id, hour_start, date_utc, 'soil_ph' as measure, avg_soil_ph as avg_value from hours
),

compared as (
    select
        measures.*,
        {{ average('avg_value', over=previous_days) }} as baseline_avg,
        {{ sample_stddev('avg_value', over=previous_days) }} as baseline_std,
        count(avg_value) over ({{ previous_days }}) as baseline_hours
    from measures
)

select compared.*, {{ zscore('avg_value', 'baseline_avg', 'baseline_std') }} as zscore
from compared
where {{ is_beyond('avg_value', 'baseline_avg', 'baseline_std', var('fields_anomaly_deviations')) }}
