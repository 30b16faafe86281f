{{ config(materialized='incremental', incremental_strategy='partitions',
          partition_by='order_date', unique_key=['order_date', 'product_name']) }}

-- After the first build, only the days in which an order arrived are worked out again, however late it came.
select
    orders.order_date,
    products.product_name,
    sum(orders.quantity) as quantity,
    sum(orders.quantity * products.price_cents) as revenue_cents
from {{ changed_partitions(ref('stg_orders')) }} as orders
inner join {{ ref('products') }} as products on products.product_code = orders.product_code
group by orders.order_date, products.product_name
