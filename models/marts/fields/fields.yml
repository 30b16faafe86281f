models:
  - name: realtime_metrics
    description: Each field over the 30 minutes up to as_of. Statistics use valid values only. A silent field stays listed.
    columns:
      - { name: field_id, data_tests: [unique, not_null] }
      - { name: current_temperature, description: "The latest valid one in the window, as for humidity and soil pH." }
      - name: status
        description: DATA_ISSUE if a valid rate is under 0.8 or there is no reading, and otherwise HEALTHY.
        data_tests:
          - accepted_values: { values: [HEALTHY, DATA_ISSUE] }
      - { name: last_reading_time, description: "The newest reading up to as_of, however old." }
      - name: data_freshness_minutes
        data_tests:
          - accepted_range: { min_value: 0 }
      - { name: is_online, description: The newest reading is at most 5 minutes old. }

  - name: hourly_aggregations
    description: Each field and UTC hour. Statistics use valid values only; rates are over all readings.
    data_tests:
      - unique: { columns: [field_id, hour_start] }
    columns:
      - { name: hour, description: "Local, as is date, so the hour that is repeated in autumn has two rows." }
      - name: hourly_quality_status
        description: DATA_ISSUE if a valid rate is under 0.8, and otherwise VALID.
        data_tests:
          - accepted_values: { values: [VALID, DATA_ISSUE] }

  - name: alert_summary
    description: The invalid values of each field, over all history.
    columns:
      - { name: field_id, data_tests: [unique, not_null] }
      - name: invalid_rate
        description: Invalid values over all values, of which each reading has three.
        data_tests:
          - accepted_range: { min_value: 0, max_value: 1 }
      - { name: alert_status, description: "HIGH over 0.2, MEDIUM over 0.05, and otherwise LOW." }

  - name: field_performance_ranking
    description: Fields graded and ranked by their share of valid values, over all history.
    columns:
      - { name: field_id, data_tests: [unique, not_null] }
      - name: overall_validity_score
        description: The mean of the three valid rates, times 100.
        data_tests:
          - accepted_range: { min_value: 0, max_value: 100 }
      - { name: performance_grade, description: From the seed performance_grades., data_tests: [not_null] }
      - { name: performance_rank, description: "1 is best. Ties share a rank, and the next is skipped." }

  - name: dashboard_overview
    description: One row that counts the fields of each grade, and averages their scores and rates.
    columns:
      - { name: overview_id, description: Always 1., data_tests: [unique] }

  - name: field_anomalies
    description: >
      The hours whose mean temperature, humidity or soil_ph is more than 3 standard deviations from the field's hourly
      means of the previous 7 days.
    data_tests:
      - unique: { columns: [field_id, hour_start, measure] }
    columns:
      - { name: baseline_hours, description: "How many hours it is compared with. Two are enough, so judge by it." }
      - { name: zscore, description: NULL when all the earlier hours were equal. }

  - name: weather_daily
    description: Temperature, humidity, wind and UV for each location and local day, from valid values.
    data_tests:
      - unique: { columns: [location, date] }

  - name: satellite_coverage
    description: The images of each local day.
    columns:
      - { name: date, data_tests: [unique, not_null] }
      - { name: coverage_km2, description: The sum over valid images. Ground that two of them show counts twice. }
      - { name: avg_cloud_coverage, description: The mean over valid images. }

unit_tests:
  - name: the_window_excludes_its_start_and_a_silent_field_stays
    model: realtime_metrics
    overrides:
      vars: &defaults
        as_of: '2025-01-01T12:45:00+01:00'
        local_timezone: Europe/Rome
        fields_window_minutes: 30
        fields_online_minutes: 5
        fields_min_valid_rate: 0.8
        fields_high_alert_rate: 0.2
        fields_medium_alert_rate: 0.05
        fields_anomaly_days: 7
        fields_anomaly_deviations: 3
    given:
      - &readings
        input: ref('silver_field_sensors')
        format: csv
        rows: |
          field_id,timestamp_parsed,date_utc,temperature,temperature_valid,humidity,humidity_valid,soil_ph,ph_valid
          busy,2025-01-01 11:15:00,2025-01-01,999,false,50,true,7,true
          busy,2025-01-01 11:20:00,2025-01-01,16,true,50,true,7,true
          busy,2025-01-01 11:25:00,2025-01-01,22,true,50,true,7,true
          busy,2025-01-01 11:30:00,2025-01-01,22,true,50,true,7,true
          busy,2025-01-01 11:35:00,2025-01-01,22,true,50,true,7,true
          busy,2025-01-01 11:40:00,2025-01-01,999,false,50,true,7,true
          faulty,2025-01-01 11:45:00,2025-01-01,20,true,50,true,12,false
          paused,2025-01-01 11:05:00,2025-01-01,20,true,50,true,7,true
          paused,2025-01-01 11:46:00,2025-01-01,20,true,50,true,7,true
          silent,2025-01-01 09:45:00,2025-01-01,20,true,50,true,7,true
      - &hours
        input: ref('hourly_aggregations')
        format: csv
        rows: |
          field_id,hour_start,last_reading_time
          busy,2025-01-01 11:00:00,2025-01-01 11:40:00
          faulty,2025-01-01 11:00:00,2025-01-01 11:45:00
          paused,2025-01-01 11:00:00,2025-01-01 11:46:00
          silent,2025-01-01 09:00:00,2025-01-01 09:45:00
      - { input: ref('silver_field_weather'), rows: [] }
      - { input: ref('silver_field_satellite'), rows: [] }
    expect:
      format: csv
      rows: |
        field_id,readings_count_30min,current_temperature,avg_temperature_30min,std_temperature_30min,std_humidity_30min,temp_range_30min,temperature_valid_rate_30min,status,data_freshness_minutes,is_online
        busy,5,22,20.5,3,0,6,0.8,HEALTHY,5,true
        faulty,1,20,20,,,0,1,DATA_ISSUE,0,true
        paused,0,,,,,,,DATA_ISSUE,40,false
        silent,0,,,,,,,DATA_ISSUE,120,false

  - name: latest_is_the_newest_event_of_any_feed
    model: realtime_metrics
    overrides:
      vars: { <<: *defaults, as_of: latest }
    given:
      - *readings
      - *hours
      - { input: ref('silver_field_weather'), rows: [{ timestamp_parsed: '2025-01-01 12:00:00' }] }
      - { input: ref('silver_field_satellite'), rows: [] }
    expect:
      format: csv
      rows: |
        field_id,readings_count_30min,as_of
        busy,2,2025-01-01 12:00:00
        faulty,1,2025-01-01 12:00:00
        paused,1,2025-01-01 12:00:00
        silent,0,2025-01-01 12:00:00

  - name: the_repeated_autumn_hour_is_two_rows
    model: hourly_aggregations
    overrides: { vars: *defaults }
    given:
      - input: ref('silver_field_sensors')
        format: csv
        rows: |
          field_id,timestamp_parsed,date_utc,temperature,temperature_valid,humidity,humidity_valid,soil_ph,ph_valid
          a,2024-10-27 00:00:00,2024-10-27,10,true,50,true,7,true
          a,2024-10-27 00:59:59,2024-10-27,14,true,50,true,7,true
          a,2024-10-27 01:00:00,2024-10-27,20,true,50,true,7,true
          a,2024-10-27 01:30:00,2024-10-27,999,false,50,true,7,true
    expect:
      format: csv
      rows: |
        hour_start,date,hour,avg_temperature,temp_range,temperature_valid_rate,readings_count,hourly_quality_status
        2024-10-27 00:00:00,2024-10-27,2,12,4,1,2,VALID
        2024-10-27 01:00:00,2024-10-27,2,20,0,0.5,2,DATA_ISSUE

  - name: an_alert_needs_a_rate_over_its_threshold
    model: alert_summary
    overrides: { vars: *defaults }
    given:
      - &counts
        input: ref('hourly_aggregations')
        format: csv
        rows: |
          field_id,readings_count,valid_temperature_count,valid_humidity_count,valid_ph_count
          a,90,90,90,90
          a,10,0,5,10
          b,10,8,9,10
          c,10,10,9,8
          d,10,8,8,8
          e,100,100,0,77
    expect:
      format: csv
      rows: |
        field_id,invalid_temperature_count,total_readings,invalid_rate,alert_status
        a,10,100,0.05,LOW
        b,2,10,0.1,MEDIUM
        c,0,10,0.1,MEDIUM
        d,2,10,0.2,MEDIUM
        e,0,100,0.41,HIGH

  - name: a_grade_starts_at_its_score_and_ties_share_a_rank
    model: field_performance_ranking
    given:
      - *counts
      - input: ref('performance_grades')
        rows: [{ grade: A, min_score: 90 }, { grade: B, min_score: 80 }, { grade: D, min_score: 60 }, { grade: F, min_score: 0 }]
    expect:
      format: csv
      rows: |
        field_id,temperature_valid_rate,overall_validity_score,performance_grade,performance_rank
        a,0.9,95,A,1
        b,0.8,90,A,2
        c,1,90,A,2
        d,0.8,80,B,4
        e,1,59,F,5

  - name: the_overview_counts_each_grade
    model: dashboard_overview
    given:
      - input: ref('field_performance_ranking')
        rows:
          - { performance_grade: A, overall_validity_score: 100 }
          - { performance_grade: A, overall_validity_score: 90 }
          - { performance_grade: F, overall_validity_score: 50 }
    expect:
      rows: [{ total_fields: 3, grade_a_fields: 2, grade_b_fields: 0, grade_f_fields: 1, avg_validity_score: 80 }]

  - name: an_anomaly_is_judged_by_the_seven_days_before_it
    model: field_anomalies
    overrides: { vars: *defaults }
    given:
      - input: ref('hourly_aggregations')
        format: csv
        rows: |
          field_id,hour_start,avg_temperature,avg_humidity,avg_soil_ph
          a,2025-01-01 11:00:00,-15,,
          a,2025-01-01 12:00:00,20,50.1,6.1
          a,2025-01-05 12:00:00,22,50.3,6.1
          a,2025-01-06 12:00:00,21,50.2,6.1
          a,2025-01-08 12:00:00,25,50.5,6.1
          b,2025-01-08 12:00:00,59,1,3
    expect:
      format: csv
      rows: |
        field_id,hour_start,measure,baseline_avg,baseline_std,baseline_hours,zscore
        a,2025-01-08 12:00:00,temperature,21,1,3,4

  - name: daily_weather_uses_valid_values_only
    model: weather_daily
    given:
      - input: ref('silver_field_weather')
        format: csv
        rows: |
          location,date,temp_c,temp_valid,humidity,humidity_valid,wind_kph,uv
          Verona,2025-01-01,10,true,150,false,-1,1
          Verona,2025-01-01,99,false,60,true,8,3
    expect:
      rows: [{ avg_temperature: 10, max_humidity: 60, min_wind_kph: 8, avg_uv: 2, readings_count: 2 }]

  - name: coverage_uses_valid_images_only
    model: satellite_coverage
    given:
      - input: ref('silver_field_satellite')
        format: csv
        rows: |
          date,image_valid,coverage_km2,cloud_coverage
          2025-01-01,true,2,0.25
          2025-01-01,true,3,0.75
          2025-01-01,false,7,1
          2025-01-02,false,7,1
    expect:
      format: csv
      rows: |
        date,images_count,valid_images_count,coverage_km2,avg_cloud_coverage
        2025-01-01,3,2,5,0.5
        2025-01-02,1,0,0,
