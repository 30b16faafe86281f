models:
  - name: fact_sensor_data
    description: The seven measures of each reading that is not an outlier.
    data_tests:
      - unique: { columns: [sensor_id, timestamp] }
    columns:
      - { name: sensor_id, data_tests: [not_null] }
      - { name: timestamp, description: In UTC., data_tests: [not_null] }
      - name: farm_id
        data_tests:
          - relationships: { to: ref('dim_farm'), field: farm_id }
      - name: crop_type
        data_tests:
          - relationships: { to: ref('dim_crop'), field: crop_type }

  - name: farm_daily_totals
    description: Sums and counts for each day, region, farm and crop, without outliers. Dimensions and trends roll up from it.
    data_tests:
      - unique: { columns: [date, region, farm_id, crop_type] }
      - expression_is_true:
          name: farm_readings_name_their_farm_region_and_crop
          expression: farm_id is not null and region is not null and crop_type is not null
          config: { severity: warn }

  - name: dim_farm
    description: Each farm, with the region of its latest reading that names one.
    columns:
      - { name: farm_id, data_tests: [unique, not_null] }

  - name: dim_crop
    description: Each crop that has a reading.
    columns:
      - { name: crop_type, data_tests: [unique, not_null] }

  - name: dim_time
    description: Each UTC minute that has a reading, with its year, month, day and ISO week.
    data_tests:
      - unique: { columns: [date, hour, minute] }

  - name: moisture_trend
    description: Mean soil moisture for each day, region and farm.
    data_tests:
      - unique: { columns: [date, region, farm_id] }

  - name: rain_moisture
    description: Total rainfall beside mean soil moisture, for each day and region.
    data_tests:
      - unique: { columns: [date, region] }

  - name: climate_effect
    description: Mean soil moisture, temperature and sunlight for each day and region.
    data_tests:
      - unique: { columns: [date, region] }

  - name: ph_trend
    description: Mean soil pH for each day, region and crop.
    data_tests:
      - unique: { columns: [date, region, crop_type] }

  - name: rain_pesticide
    description: Total rainfall and pesticide for each day and region, and how they go together.
    data_tests:
      - unique: { columns: [date, region] }
    columns:
      - name: correlation
        description: Pearson's, over the day's readings. NULL unless both rainfall and pesticide vary.
        data_tests:
          - accepted_range: { min_value: -1, max_value: 1 }

  - name: sunlight_daily
    description: Total sunlight for each day and region.
    data_tests:
      - unique: { columns: [date, region] }
    columns:
      - name: total_sunlight_hours
        description: The number of clock hours with any light.
        data_tests:
          - accepted_range: { min_value: 0, max_value: 24 }

  - name: pesticide_trend
    description: Total pesticide, in ml, for each day, region and crop.
    data_tests:
      - unique: { columns: [date, region, crop_type] }

unit_tests:
  - name: facts_leave_outliers_out
    model: fact_sensor_data
    given: &readings
      - input: ref('silver_farm_readings')
        format: csv
        rows: |
          sensor_id,date,hour,minute,region,soil_moisture,rainfall,pesticide_usage_ml,sunlight_intensity,is_outlier
          a,2025-01-01,9,0,north,10,1,6,0,false
          b,2025-01-01,10,0,north,20,2,4,5,false
          c,2025-01-01,10,0,north,,3,2,7,false
          d,2025-01-01,11,0,north,99,50,50,9,true
          e,2025-01-01,9,0,south,30,0,1,0,false
          f,2025-01-01,9,0,south,40,0,2,0,false
    expect:
      rows: [{ sensor_id: a }, { sensor_id: b }, { sensor_id: c }, { sensor_id: e }, { sensor_id: f }]

  - name: daily_totals_count_only_values_that_are_there
    model: farm_daily_totals
    given: *readings
    expect:
      rows:
        - { region: north, readings_count: 3, total_soil_moisture: 30, soil_moisture_count: 2, total_rainfall: 6 }
        - { region: south, readings_count: 2, total_soil_moisture: 70, soil_moisture_count: 2, total_rainfall: 0 }

  - name: dim_time_lists_each_minute_once
    model: dim_time
    given: *readings
    expect:
      rows: [{ hour: 9, minute: 0 }, { hour: 10, minute: 0 }]

  - name: correlation_is_null_without_rain
    model: rain_pesticide
    given: *readings
    expect:
      rows:
        - { region: north, total_rainfall: 6, total_pesticide_usage: 12, correlation: -1 }
        - { region: south, total_rainfall: 0, total_pesticide_usage: 3, correlation: null }

  - name: an_hour_of_sunlight_counts_once
    model: sunlight_daily
    given: *readings
    expect:
      rows:
        - { region: north, total_sunlight_intensity: 12, total_sunlight_hours: 1 }
        - { region: south, total_sunlight_intensity: 0, total_sunlight_hours: 0 }

  - name: a_farm_is_in_its_latest_known_region
    model: dim_farm
    given:
      - input: ref('farm_daily_totals')
        format: csv
        rows: |
          farm_id,region,last_reading_at
          1,south,2025-01-01 10:00:00
          1,north,2025-01-02 10:00:00
          1,,2025-01-03 10:00:00
          2,Zagazig,2025-01-01 10:00:00
          2,aswan,2025-01-01 10:00:00
          ,north,2025-01-01 10:00:00
    expect:
      rows: [{ farm_id: 1, region: north }, { farm_id: 2, region: aswan }]

  - name: dim_crop_lists_each_crop_once
    model: dim_crop
    given:
      - input: ref('farm_daily_totals')
        rows: [{ crop_type: Rice }, { crop_type: Rice }, { crop_type: Wheat }, { crop_type: null }]
    expect:
      rows: [{ crop_type: Rice }, { crop_type: Wheat }]

  - name: moisture_is_weighted_by_readings
    model: moisture_trend
    given: &totals
      - input: ref('farm_daily_totals')
        rows:
          - { date: '2025-01-01', region: north, farm_id: 1, crop_type: Rice, total_rainfall: 1, total_pesticide_usage: 4,
              total_soil_moisture: 30, soil_moisture_count: 3, total_soil_ph: 18, soil_ph_count: 3,
              total_temperature: 60, temperature_count: 3, total_sunlight_intensity: 0, sunlight_intensity_count: 3 }
          - { date: '2025-01-01', region: north, farm_id: 1, crop_type: Wheat, total_rainfall: 2, total_pesticide_usage: 5,
              total_soil_moisture: 50, soil_moisture_count: 1, soil_ph_count: 0,
              total_temperature: 24, temperature_count: 1, total_sunlight_intensity: 100, sunlight_intensity_count: 1 }
          - { date: '2025-01-01', region: north, farm_id: 2, crop_type: Rice, total_rainfall: 4, total_pesticide_usage: 6,
              total_soil_moisture: 70, soil_moisture_count: 1, total_soil_ph: 8, soil_ph_count: 1,
              total_temperature: 26, temperature_count: 1, total_sunlight_intensity: 100, sunlight_intensity_count: 1 }
    expect:
      rows: [{ farm_id: 1, avg_soil_moisture: 20 }, { farm_id: 2, avg_soil_moisture: 70 }]

  - name: rain_is_summed_over_a_region
    model: rain_moisture
    given: *totals
    expect:
      rows: [{ region: north, total_rainfall: 7, avg_soil_moisture: 30 }]

  - name: climate_is_weighted_by_readings
    model: climate_effect
    given: *totals
    expect:
      rows: [{ region: north, avg_soil_moisture: 30, avg_temperature: 22, avg_sunlight: 40 }]

  - name: ph_is_null_for_a_crop_without_any
    model: ph_trend
    given: *totals
    expect:
      rows: [{ crop_type: Rice, avg_soil_ph: 6.5 }, { crop_type: Wheat, avg_soil_ph: null }]

  - name: pesticide_is_summed_for_each_crop
    model: pesticide_trend
    given: *totals
    expect:
      rows: [{ crop_type: Rice, total_pesticide_usage: 10 }, { crop_type: Wheat, total_pesticide_usage: 5 }]
