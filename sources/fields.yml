sources:
  - name: fields
    description: Crop monitoring by sensors in the ground, weather reports and satellite images.
    tags: [fields]
    loaded_at_field: timestamp
    tables:
      - name: sensors
        description: One reading of one field.
        freshness:
          warn_after: { count: 30, period: minute }
        ingest:
          files: fields/sensors/**/*
          kafka: sensor_data
          timezone: UTC
        columns:
          - { name: timestamp, data_type: timestamp }
          - { name: field_id, data_type: varchar }
          - { name: temperature, data_type: double }
          - { name: humidity, data_type: double }
          - { name: soil_ph, data_type: double }

      - name: weather
        description: One weather report for one place.
        freshness:
          warn_after: { count: 3, period: hour }
        ingest:
          files: fields/weather/**/*
          kafka: weather_data
          timezone: UTC
        columns:
          - { name: message_id, data_type: varchar }
          - { name: timestamp, data_type: timestamp }
          - { name: location, data_type: varchar }
          - { name: region, data_type: varchar }
          - { name: country, data_type: varchar }
          - { name: lat, data_type: double }
          - { name: lon, data_type: double }
          - { name: temp_c, data_type: double }
          - { name: humidity, data_type: double }
          - { name: wind_kph, data_type: double }
          - { name: condition, data_type: varchar }
          - { name: uv, data_type: double }

      - name: satellite
        description: One PNG image of a bounding box. The image goes to the blob store, and its facts to image_ columns.
        freshness:
          warn_after: { count: 7, period: day }
        ingest:
          files: fields/satellite/**/*
          kafka: satellite_data
          timezone: UTC
          blobs:
            image: { from: image_base64, store: blobs }
        columns:
          - { name: timestamp, data_type: timestamp }
          - { name: bbox_min_lon, data_type: double, from: 'location.bbox[0]' }
          - { name: bbox_min_lat, data_type: double, from: 'location.bbox[1]' }
          - { name: bbox_max_lon, data_type: double, from: 'location.bbox[2]' }
          - { name: bbox_max_lat, data_type: double, from: 'location.bbox[3]' }
