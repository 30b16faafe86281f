-- A test passes when it finds no rows.
select * from {{ ref('daily_sales') }} where revenue_cents <= 0
