models:
  - name: stg_orders
    description: Orders, with the day of each.
    columns:
      - name: order_id
        data_tests: [unique, not_null]
      - name: product_code
        data_tests:
          - relationships: { to: ref('products'), field: product_code }
