{{ config(unique_key='overview_id') }}

select
    1 as overview_id,
    count(*) as total_fields,
    count(case when performance_grade = 'A' then 1 end) as grade_a_fields,
    count(case when performance_grade = 'B' then 1 end) as grade_b_fields,
    count(case when performance_grade = 'C' then 1 end) as grade_c_fields,
    count(case when performance_grade = 'D' then 1 end) as grade_d_fields,
    count(case when performance_grade = 'F' then 1 end) as grade_f_fields,
    {{ average('overall_validity_score') }} as avg_validity_score,
    {{ average('temperature_valid_rate') }} as avg_temperature_valid_rate,
    {{ average('humidity_valid_rate') }} as avg_humidity_valid_rate,
    {{ average('ph_valid_rate') }} as avg_ph_valid_rate
from {{ ref('field_performance_ranking') }}
