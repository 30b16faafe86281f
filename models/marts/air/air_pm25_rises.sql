{{ config(unique_key=['region', 'timestamp']) }}

select features.*, pm2_5 - previous_pm2_5 as delta_pm2_5
from {{ ref('air_quality_features') }} as features
where {{ denoise('pm2_5 - previous_pm2_5') }} > {{ var('air_rise_threshold') }}
