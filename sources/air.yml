sources:
  - name: air
    description: Air quality stations.
    tags: [air]
    loaded_at_field: timestamp
    freshness:
      warn_after: { count: 3, period: hour }
    tables:
      - name: readings
        description: CSV files with a header, or lines without one from a TCP server. -200 means missing.
        ingest:
          files: air/**/*
          tcp: air
          timezone: UTC
          null_values: ['-200']
        # A TCP line has its fields in this order.
        columns:
          - { name: timestamp, data_type: timestamp }
          - { name: region, data_type: varchar }
          - { name: pm2_5, data_type: double }
          - { name: temperature, data_type: double }
          - { name: humidity, data_type: double }
