sources:
  - name: shop
    tables:
      - name: orders
        description: One row for each order. Put more files in the folder, and the next build loads only those.
        ingest:
          files: data/orders/*.csv
        columns:
          - { name: order_id, data_type: bigint }
          - { name: ordered_at, data_type: timestamp }
          - { name: product_code, data_type: varchar }
          - { name: quantity, data_type: bigint }
