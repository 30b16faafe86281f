select
    {{ clean_text('sensor_id') }} as sensor_id,
    timestamp,
    {{ measurement('soil_moisture') }} as soil_moisture,
    {{ measurement('soil_ph') }} as soil_ph,
    {{ measurement('temperature') }} as temperature,
    {{ measurement('rainfall') }} as rainfall,
    {{ measurement('humidity') }} as humidity,
    {{ measurement('sunlight_intensity') }} as sunlight_intensity,
    {{ measurement('pesticide_usage_ml') }} as pesticide_usage_ml,
    {{ first_integer('farm_id') }} as farm_id,
    {{ clean_text('region') }} as region,
    {{ clean_text('crop_type') }} as crop_type,
    _origin,
    _position,
    _sequence
from {{ source('farm', 'readings') }}
