select
    timestamp,
    {{ measurement('bbox_min_lon') }} as bbox_min_lon,
    {{ measurement('bbox_min_lat') }} as bbox_min_lat,
    {{ measurement('bbox_max_lon') }} as bbox_max_lon,
    {{ measurement('bbox_max_lat') }} as bbox_max_lat,
    image_path,
    image_size_bytes,
    image_sha256,
    image_width,
    image_height,
    coalesce(image_is_intact, false) as image_is_intact,
    image_bright_share,
    image_problem,
    _origin,
    _position,
    _sequence
from {{ source('fields', 'satellite') }}
