{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='date', unique_key='date') }}

select
    date,
    count(*) as images_count,
    count(case when image_valid then 1 end) as valid_images_count,
    coalesce(sum({{ if_valid('coverage_km2', 'image_valid') }}), 0) as coverage_km2,
    {{ average(if_valid('cloud_coverage', 'image_valid')) }} as avg_cloud_coverage
from {{ changed_partitions(ref('silver_field_satellite')) }} as images
group by date
