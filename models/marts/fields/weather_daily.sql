{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key=['location', 'date']) }}

with reports as (
    select
        location,
        date,
        {{ if_valid('temp_c', 'temp_valid') }} as temperature,
        {{ if_valid('humidity', 'humidity_valid') }} as humidity,
        {{ if_valid('wind_kph', 'wind_kph >= 0') }} as wind_kph,
        {{ if_valid('uv', 'uv >= 0') }} as uv
    from {{ changed_partitions(ref('silver_field_weather')) }} as reports
)

select
    location,
    date,
    {%- for measure in ['temperature', 'humidity', 'wind_kph', 'uv'] %}
    {{ average(measure) }} as avg_{{ measure }},
    {{ sample_stddev(measure) }} as std_{{ measure }},
    min({{ measure }}) as min_{{ measure }},
    max({{ measure }}) as max_{{ measure }},
    {%- endfor %}
    count(*) as readings_count
from reports
group by location, date
