{{ config(unique_key='farm_id') }}

with days as (
    select farm_id, region, last_reading_at
    from {{ ref('farm_daily_totals') }}
    where farm_id is not null
)

-- A reading that names no region does not erase the one that is known.
{{ deduplicate('days', ['farm_id', 'region'], by='farm_id',
               order_by=['region is not null', 'last_reading_at', text_order('region')]) }}
