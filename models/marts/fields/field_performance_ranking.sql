{{ config(unique_key='field_id') }}

with scored as (
    select
        field_id,
        {{ combined_average('valid_temperature_count', 'readings_count') }} as temperature_valid_rate,
        {{ combined_average('valid_humidity_count', 'readings_count') }} as humidity_valid_rate,
        {{ combined_average('valid_ph_count', 'readings_count') }} as ph_valid_rate,
        -- The mean of the three rates, as one division of whole numbers: equal scores then tie, and 90 is exactly 90.
        {{ combined_average('100 * (valid_temperature_count + valid_humidity_count + valid_ph_count)', '3 * readings_count') }}
            as overall_validity_score,
        {{ to_integer('sum(readings_count)') }} as total_readings
    from {{ ref('hourly_aggregations') }}
    group by field_id
),

grades as (
    select grade, min_score, lead(min_score) over (order by min_score) as next_min_score
    from {{ ref('performance_grades') }}
)

select
    scored.field_id,
    scored.temperature_valid_rate,
    scored.humidity_valid_rate,
    scored.ph_valid_rate,
    scored.overall_validity_score,
    grades.grade as performance_grade,
    rank() over (order by scored.overall_validity_score desc) as performance_rank,
    scored.total_readings
from scored
left join grades
    on scored.overall_validity_score >= grades.min_score
    and (grades.next_min_score is null or scored.overall_validity_score < grades.next_min_score)
