{{ config(unique_key='crop_type') }}

select distinct crop_type
from {{ ref('farm_daily_totals') }}
where crop_type is not null
