# `etl serve` shows this in the browser.
dashboards:
  - name: sales
    filters:
      - { column: product_name, label: Product }
    charts:
      - title: Items sold
        type: bar
        model: daily_sales
        width: full
        x: order_date
        y: sum(quantity)
        by: product_name
        stacked: true
