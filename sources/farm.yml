sources:
  - name: farm
    description: Smart-farming sensors.
    tags: [farm]
    loaded_at_field: timestamp
    freshness:
      warn_after: { count: 1, period: hour }
    tables:
      - name: readings
        description: One message of one sensor, from Parquet, JSON Lines or CSV files, or from Kafka.
        ingest:
          files: farm/**/*
          kafka: smart_farming_data
          timezone: UTC
        columns:
          - { name: sensor_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: soil_moisture, data_type: double }
          - { name: soil_ph, data_type: double }
          - { name: temperature, data_type: double }
          - { name: rainfall, data_type: double }
          - { name: humidity, data_type: double }
          - { name: sunlight_intensity, data_type: double }
          - { name: pesticide_usage_ml, data_type: double }
          - { name: farm_id, data_type: varchar, description: Text such as farm_7. }
          - { name: region, data_type: varchar }
          - { name: crop_type, data_type: varchar }
