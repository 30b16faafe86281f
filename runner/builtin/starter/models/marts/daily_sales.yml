models:
  - name: daily_sales
    description: What each product sold on each day.
    data_tests:
      - unique: { columns: [order_date, product_name] }

unit_tests:
  - name: orders_of_one_day_add_up
    model: daily_sales
    given:
      - input: ref('stg_orders')
        rows:
          - { order_date: 2025-03-01, product_code: tea, quantity: 2 }
          - { order_date: 2025-03-01, product_code: tea, quantity: 1 }
      - input: ref('products')
        rows:
          - { product_code: tea, product_name: Tea, price_cents: 100 }
    expect:
      rows:
        - { product_name: Tea, quantity: 3, revenue_cents: 300 }
