sources:
  - name: buildings
    description: Indoor climate devices and their readings.
    tags: [buildings]
    tables:
      - name: devices
        description: The register of devices. The latest row for a code counts.
        ingest:
          files: buildings/devices*.csv
        columns:
          - { name: code, data_type: varchar }
          - { name: type, data_type: varchar }
          - { name: area, data_type: varchar }
          - { name: customer, data_type: varchar }

      - name: readings
        description: JSON Lines, in a folder received=YYYY-MM-DD for each day of delivery.
        loaded_at_field: timestamp
        freshness:
          warn_after: { count: 2, period: day }
        ingest:
          files: buildings/readings/**/*
          timezone: UTC
        columns:
          - { name: device, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: co2_level, data_type: double }
          - { name: humidity, data_type: double }
          - { name: temperature, data_type: double }
          - { name: received, data_type: date, description: From the name of the folder. }
