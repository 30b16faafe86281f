models:
  - name: dropped_field_sensors
    description: The field readings that silver leaves out, each with its reason and the place it came from.
    columns:
      - { name: _sequence, data_tests: [unique] }
      - { name: drop_reason, description: "no timestamp, implausible timestamp, no field_id, or duplicate." }

  - name: dropped_field_weather
    description: The weather reports that silver leaves out, each with its reason and the place it came from.
    columns: &dropped_by_location
      - { name: _sequence, data_tests: [unique] }
      - { name: drop_reason, description: "no timestamp, implausible timestamp, no location, or duplicate." }

  - name: dropped_field_satellite
    description: The images that silver leaves out, each with its reason and the place it came from.
    columns: *dropped_by_location

  - name: silver_field_sensors
    description: One row for each field and time. Invalid values stay, with flags from the seed valid_ranges.
    data_tests:
      - unique: { columns: [field_id, timestamp_parsed] }
    columns:
      - &utc { name: timestamp_parsed, description: In UTC. }
      - &local { name: date, description: "In local_timezone, as are hour, day_of_week (Sunday is 1), month and year." }

  - name: silver_field_weather
    description: One row for each location and time. Invalid values stay, with flags.
    data_tests:
      - unique: { columns: [location, timestamp_parsed] }
    columns: [*utc, *local]

  - name: silver_field_satellite
    description: One row for each time and bounding box. Invalid images and boxes stay, with flags.
    data_tests:
      - unique: { columns: [timestamp_parsed, bbox_min_lon, bbox_min_lat, bbox_max_lon, bbox_max_lat] }
    columns:
      - *utc
      - *local
      - { name: image_valid, description: "The PNG is intact, and over 1,000 and under 50,000,000 bytes." }
      - { name: coverage_km2, description: The area of a valid box. }
      - { name: resolution_m, description: The side of one pixel on the ground. }
      - name: cloud_coverage
        description: An estimate from 0 to 1, as the share of bright, colourless pixels. Snow counts too.
        data_tests:
          - accepted_range: { min_value: 0, max_value: 1 }

unit_tests:
  - name: field_readings_need_a_time_and_a_field
    model: dropped_field_sensors
    overrides: &defaults
      vars:
        earliest_year: 1970
        latest_year: 2099
        local_timezone: Europe/Rome
        fields_image_min_bytes: 1000
        fields_image_max_bytes: 50000000
    given:
      - input: ref('stg_field_sensors')
        format: csv
        rows: |
          _sequence,field_id,timestamp,temperature
          1,a,2025-01-01 10:00:00,20
          2,a,2025-01-01 10:00:00,999
          3,,2025-01-01 10:00:00,20
          4,a,,20
    expect:
      rows:
        - { _sequence: 1, drop_reason: duplicate }
        - { _sequence: 3, drop_reason: no field_id }
        - { _sequence: 4, drop_reason: no timestamp }

  - name: weather_reports_need_a_time_and_a_location
    model: dropped_field_weather
    overrides: *defaults
    given:
      - input: ref('stg_field_weather')
        format: csv
        rows: |
          _sequence,location,timestamp
          1,Verona,2025-01-01 10:00:00
          2,Verona,2025-01-01 10:00:00
          3,,2025-01-01 10:00:00
          4,Verona,
    expect: &dropped_by_location_rows
      rows:
        - { _sequence: 1, drop_reason: duplicate }
        - { _sequence: 3, drop_reason: no location }
        - { _sequence: 4, drop_reason: no timestamp }

  - name: images_need_a_time_and_a_location
    model: dropped_field_satellite
    overrides: *defaults
    given:
      - input: ref('stg_field_satellite')
        format: csv
        rows: |
          _sequence,bbox_min_lon,timestamp
          1,10,2025-01-01 10:00:00
          2,10,2025-01-01 10:00:00
          3,,2025-01-01 10:00:00
          4,10,
          5,11,2025-01-01 10:00:00
    expect: *dropped_by_location_rows

  - name: sensor_ranges_are_inclusive_and_the_calendar_is_local
    model: silver_field_sensors
    overrides: *defaults
    given:
      - input: ref('stg_field_sensors')
        format: csv
        rows: |
          _sequence,field_id,timestamp,temperature,humidity,soil_ph
          1,new_year,2023-12-31 23:30:00,-20,0,3
          2,summer_time,2024-10-27 00:30:00,60,100,9
          3,winter_time,2024-10-27 01:30:00,60.1,-0.1,
          4,dropped,2024-10-27 01:30:00,20,50,7
      - input: ref('dropped_field_sensors')
        rows: [{ _sequence: 4 }]
      - &ranges
        input: ref('valid_ranges')
        format: csv
        rows: |
          measure,min_value,max_value
          sensor_temperature,-20,60
          sensor_humidity,0,100
          sensor_soil_ph,3,9
          weather_temperature,-50,60
          weather_humidity,0,100
    expect:
      format: csv
      rows: |
        field_id,date,hour,day_of_week,month,year,temperature_valid,humidity_valid,ph_valid
        new_year,2024-01-01,0,2,1,2024,true,true,true
        summer_time,2024-10-27,2,1,10,2024,true,true,true
        winter_time,2024-10-27,2,1,10,2024,false,false,false

  - name: invalid_weather_is_kept_with_flags
    model: silver_field_weather
    overrides: *defaults
    given:
      - input: ref('stg_field_weather')
        format: csv
        rows: |
          _sequence,location,timestamp,temp_c,humidity,lat,lon
          1,edge,2025-01-01 10:00:00,-50,100,-90,180
          2,beyond,2025-01-01 10:00:00,-50.1,101,91,0
          3,missing,2025-01-01 10:00:00,,,45,
      - input: ref('dropped_field_weather')
        rows: []
      - *ranges
    expect:
      format: csv
      rows: |
        location,temp_valid,humidity_valid,coordinates_valid
        edge,true,true,true
        beyond,false,false,false
        missing,false,false,false

  - name: images_are_checked_and_measured
    model: silver_field_satellite
    overrides: *defaults
    given:
      - input: ref('stg_field_satellite')
        format: csv
        rows: |
          _sequence,image_path,bbox_min_lon,bbox_min_lat,bbox_max_lon,bbox_max_lat,image_is_intact,image_size_bytes,image_width,image_height
          1,good,10,59.5,12,60.5,true,1001,100,100
          2,swapped_and_small,12,59.5,10,60.5,true,1000,100,100
          3,off_earth_and_large,10,89,12,91,true,50000000,100,100
          4,corrupt,10,59.5,12,60.5,false,5000,100,100
      - input: ref('dropped_field_satellite')
        rows: []
    expect:
      format: csv
      rows: |
        image_path,bbox_valid,image_valid,coverage_km2,resolution_m
        good,true,true,12392.1424,1113.2
        swapped_and_small,false,false,,
        off_earth_and_large,false,false,,
        corrupt,true,false,12392.1424,
