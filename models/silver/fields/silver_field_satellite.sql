{{ config(materialized='incremental', incremental_strategy='partitions', partition_by='date_utc',
          unique_key=['timestamp_parsed', 'bbox_min_lon', 'bbox_min_lat', 'bbox_max_lon', 'bbox_max_lat'],
          indexes=[{'columns': ['date']}]) }}

with images as (
    select *
    from {{ changed_partitions(ref('stg_field_satellite'), by='cast(timestamp as date)') }} as images
    where _sequence not in (select _sequence from {{ changed_partitions(ref('dropped_field_satellite')) }} as dropped)
),

checked as (
    select
        images.*,
        {{ to_local_time('timestamp', var('local_timezone')) }} as timestamp_local,
        {{ is_on_earth('bbox_min_lat', 'bbox_min_lon') }}
            and {{ is_on_earth('bbox_max_lat', 'bbox_max_lon') }}
            and bbox_min_lon < bbox_max_lon
            and bbox_min_lat < bbox_max_lat as bbox_valid,
        image_is_intact
            and image_size_bytes > {{ var('fields_image_min_bytes') }}
            and image_size_bytes < {{ var('fields_image_max_bytes') }} as image_valid
    from images
),

measured as (
    select
        checked.*,
        case
            when bbox_valid then {{ box_area_km2('bbox_min_lon', 'bbox_min_lat', 'bbox_max_lon', 'bbox_max_lat') }}
        end as coverage_km2
    from checked
)

select
    timestamp,
    timestamp as timestamp_parsed,
    cast(timestamp as date) as date_utc,
    {{ local_calendar('timestamp_local') }},
    bbox_min_lon,
    bbox_min_lat,
    bbox_max_lon,
    bbox_max_lat,
    bbox_valid,
    image_path,
    image_size_bytes,
    image_sha256,
    image_width,
    image_height,
    image_is_intact,
    image_problem,
    image_valid,
    coverage_km2,
    -- The side of the square of ground that one pixel stands for.
    case
        when image_is_intact then 1000 * sqrt({{ safe_divide('coverage_km2', 'image_width * image_height') }})
    end as resolution_m,
    image_bright_share as cloud_coverage
from measured
