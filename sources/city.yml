sources:
  - name: city
    description: A vehicle's journey, on five topics. A location is [lat, lon], as an array or as text.
    tags: [city]
    loaded_at_field: timestamp
    freshness:
      warn_after: { count: 1, period: day }
    tables:
      - name: vehicle_data
        description: The position and speed of a vehicle, and what it is.
        ingest:
          files: [city/vehicle_data*, city/vehicle_data*/**/*]
          kafka: "{{ var('city_vehicle_topic') }}"
          timezone: UTC
        columns:
          - { name: id, data_type: varchar }
          - { name: device_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: latitude, data_type: double, from: 'location[0]' }
          - { name: longitude, data_type: double, from: 'location[1]' }
          - { name: speed, data_type: double }
          - { name: direction, data_type: varchar }
          - { name: make, data_type: varchar }
          - { name: model, data_type: varchar }
          - { name: year, data_type: integer }
          - { name: fuel_type, data_type: varchar }

      - name: gps_data
        description: Speed and direction by GPS.
        ingest:
          files: [city/gps_data*, city/gps_data*/**/*]
          kafka: "{{ var('city_gps_topic') }}"
          timezone: UTC
        columns:
          - { name: id, data_type: varchar }
          - { name: device_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: speed, data_type: double }
          - { name: direction, data_type: varchar }
          - { name: vehicle_type, data_type: varchar }

      - name: traffic_data
        description: A traffic camera that saw the vehicle.
        ingest:
          files: [city/traffic_data*, city/traffic_data*/**/*]
          kafka: "{{ var('city_traffic_topic') }}"
          timezone: UTC
        columns:
          - { name: id, data_type: varchar }
          - { name: device_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: latitude, data_type: double, from: 'location[0]' }
          - { name: longitude, data_type: double, from: 'location[1]' }
          - { name: camera_id, data_type: varchar }
          - { name: snapshot, data_type: varchar }

      - name: weather_data
        description: The weather where the vehicle is.
        ingest:
          files: [city/weather_data*, city/weather_data*/**/*]
          kafka: "{{ var('city_weather_topic') }}"
          timezone: UTC
        columns:
          - { name: id, data_type: varchar }
          - { name: device_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: latitude, data_type: double, from: 'location[0]' }
          - { name: longitude, data_type: double, from: 'location[1]' }
          - { name: temperature, data_type: double }
          - { name: weather_condition, data_type: varchar }
          - { name: precipitation, data_type: double }
          - { name: wind_speed, data_type: double }
          - { name: humidity, data_type: double }
          - { name: air_quality_index, data_type: double }

      - name: emergency_data
        description: An incident near the vehicle, or the type None when there is none.
        ingest:
          files: [city/emergency_data*, city/emergency_data*/**/*]
          kafka: "{{ var('city_emergency_topic') }}"
          timezone: UTC
        columns:
          - { name: id, data_type: varchar }
          - { name: device_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: latitude, data_type: double, from: 'location[0]' }
          - { name: longitude, data_type: double, from: 'location[1]' }
          - { name: incident_id, data_type: varchar }
          - { name: type, data_type: varchar }
          - { name: status, data_type: varchar }
          - { name: description, data_type: varchar }
