select * from {{ ref('loans_of') }}(2)
