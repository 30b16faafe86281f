select
    order_id,
    ordered_at,
    cast(ordered_at as date) as order_date,
    product_code,
    quantity
from {{ source('shop', 'orders') }}
