{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='date') }}

{% set measures = farm_fenced_measures() %}

with readings as (
    select cast(timestamp as date) as date, {{ measures | join(', ') }}
    from {{ changed_partitions(ref('stg_farm_readings'), by='cast(timestamp as date)') }} as readings
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_farm_readings')) }} as dropped)
),

means as (
    select
        {%- for measure in measures %}
        {{ stand_in(average(measure)) }} as {{ measure }}_mean,
        {%- endfor %}
        date
    from readings
    group by date
),

filled as (
    select
        {%- for measure in measures %}
        coalesce(readings.{{ measure }}, means.{{ measure }}_mean) as {{ measure }},
        {%- endfor %}
        readings.date
    from readings
    inner join means on means.date = readings.date
),

quartiles as (
    {{ quantiles('filled', measures, {'q1': 0.25, 'q3': 0.75}, by='date') }}
)

select
    means.date
    {%- for measure in measures %},
    means.{{ measure }}_mean,
    {{ iqr_fences(measure, var('farm_iqr_factor')) }}
    {%- endfor %}
from means
inner join quartiles on quartiles.date = means.date
