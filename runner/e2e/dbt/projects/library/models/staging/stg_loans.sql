select *, days_late * {{ var('fine_per_day') }} as fine from {{ source('desk', 'loans') }}
