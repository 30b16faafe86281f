name: sensors
version: 1.0.0
profile: sensors

vars:
  # The moment for which "the last 30 minutes" is computed: now, latest (the pipeline's newest event) or a timestamp.
  # Left empty, it is now when a Kafka or TCP feed is set, and otherwise latest.
  as_of: ''

  # A record from outside these years has a broken clock, and is dropped.
  earliest_year: 1970
  latest_year: 2099
  # A number of this size or more is a fault that would overflow the statistics. It is read as missing.
  largest_measurement: 1000000000000

  farm_iqr_factor: 1.5

  local_timezone: Europe/Rome
  fields_window_minutes: 30
  fields_online_minutes: 5
  fields_min_valid_rate: 0.8
  fields_high_alert_rate: 0.2
  fields_medium_alert_rate: 0.05
  fields_anomaly_days: 7
  fields_anomaly_deviations: 3
  # An image is valid when its size is between these, both excluded.
  fields_image_min_bytes: 1000
  fields_image_max_bytes: 50000000

  # What becomes of an outlier: mean (replaced by the mean) or cap (moved to the limit).
  air_outliers: mean
  air_outlier_deviations: 3
  air_rise_threshold: 10

  city_match_minutes: 2
  city_journey_gap_minutes: 30
  city_vehicle_topic: vehicle_data
  city_gps_topic: gps_data
  city_traffic_topic: traffic_data
  # weather_data belongs to the fields pipeline.
  city_weather_topic: city_weather_data
  city_emergency_topic: emergency_data

# What `etl serve` builds, and how often. Each also brings up to date whatever its selection needs.
schedules:
  - { name: raw, select: 'source:*', every: 30 seconds }
  - { name: silver, select: silver, every: 1 minute }
  - { name: marts, select: marts, every: 5 minutes }

models:
  sensors:
    staging:
      +materialized: view
      farm: { +tags: farm }
      buildings: { +tags: buildings }
      fields: { +tags: fields }
      air: { +tags: air }
      city: { +tags: city }
    silver:
      +materialized: table
      +lake: { folder: silver, format: parquet, partition_by: date }
      farm:
        +tags: farm
        silver_farm_readings: { +lake: { sort_by: [sensor_id, timestamp] } }
        farm_daily_fences: { +lake: { partition_by: [] } }
      buildings:
        +tags: buildings
        silver_building_readings: { +lake: { partition_by: [area, month], sort_by: [device, timestamp] } }
        silver_building_devices: { +lake: { partition_by: [] } }
        dropped_building_devices: { +lake: { partition_by: [] } }
      fields:
        +tags: fields
        +lake: { partition_by: date_utc }
        silver_field_sensors: { +lake: { partition_by: [date, field_id], sort_by: timestamp_parsed } }
        silver_field_weather: { +lake: { partition_by: [date, location], sort_by: timestamp_parsed } }
        silver_field_satellite: { +lake: { partition_by: date, sort_by: timestamp_parsed } }
      air:
        +tags: air
        silver_air_readings: { +lake: { sort_by: [region, timestamp] } }
      city: { +tags: city }
    marts:
      +materialized: table
      +lake: { folder: gold, format: delta }
      farm:
        +tags: farm
        fact_sensor_data: { +lake: { partition_by: date, sort_by: [sensor_id, timestamp] } }
        dim_time: { +lake: { partition_by: [year, month], sort_by: [date, hour, minute] } }
      buildings: { +tags: buildings }
      fields: { +tags: fields }
      air: { +tags: air }
      city:
        +tags: city
        fact_journey_points: { +lake: { partition_by: date, sort_by: [device_id, timestamp] } }

# With ETL_LAKE_URL set, a build also publishes what has a `lake` config; see docs/lake.md.
# Bronze is by the hour of loading, so a late row never rewrites an old partition.
sources:
  sensors:
    +lake:
      folder: bronze
      format: jsonl
      partition_by: [year(_loaded_at), month(_loaded_at), day(_loaded_at), hour(_loaded_at)]
    city:
      vehicle_data:
        # Its column `year` is the vehicle's.
        +lake: { partition_by: [year(_loaded_at) as load_year, month(_loaded_at), day(_loaded_at), hour(_loaded_at)] }
