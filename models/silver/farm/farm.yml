models:
  - name: dropped_farm_readings
    description: The farm messages that silver leaves out, each with its reason and the place it came from.
    columns:
      - { name: _sequence, data_tests: [unique] }
      - name: drop_reason
        description: no timestamp, implausible timestamp, no sensor_id, or duplicate (a later message has the same sensor and time).

  - name: farm_daily_fences
    description: >
      For each UTC day and measure, the mean that fills gaps, and the fences Q1 - 1.5 IQR and Q3 + 1.5 IQR after
      filling. A measure whose IQR is 0 has no fences.
    columns:
      - { name: date, data_tests: [unique, not_null] }

  - name: silver_farm_readings
    description: One row for each sensor and time, with gaps filled by the day's mean and outliers marked.
    data_tests:
      - unique: { columns: [sensor_id, timestamp] }
    columns:
      - { name: week, description: The ISO week. }
      - name: is_outlier
        description: Soil moisture, pH, temperature, humidity or sunlight is outside the day's fences.

unit_tests:
  - name: farm_keeps_the_last_duplicate_and_gives_reasons
    model: dropped_farm_readings
    overrides:
      vars: { earliest_year: 1970, latest_year: 2099 }
    given:
      - input: ref('stg_farm_readings')
        format: csv
        rows: |
          _sequence,sensor_id,timestamp
          1,a,2025-01-01 10:00:00
          2,a,2025-01-01 10:00:00
          3,A,2025-01-01 10:00:00
          4,a,
          5,,2025-01-01 10:00:00
          6,a,1901-01-01 00:00:00
    expect:
      format: csv
      rows: |
        _sequence,drop_reason
        1,duplicate
        4,no timestamp
        5,no sensor_id
        6,implausible timestamp

  - name: farm_fences_are_per_day_and_come_after_filling
    model: farm_daily_fences
    overrides:
      vars: { farm_iqr_factor: 1.5 }
    given:
      - input: ref('stg_farm_readings')
        format: csv
        rows: |
          _sequence,timestamp,soil_ph,sunlight_intensity
          1,2025-01-01 00:00:00,1,0
          2,2025-01-01 01:00:00,2,0
          3,2025-01-01 02:00:00,3,0
          4,2025-01-01 03:00:00,4,0
          5,2025-01-01 04:00:00,15,0
          6,2025-01-01 23:59:59,,900
          7,2025-01-01 23:59:59,1000,0
          8,2025-01-02 00:00:00,6.1,
          9,2025-01-02 01:00:00,,
      - input: ref('dropped_farm_readings')
        rows: [{ _sequence: 7 }]
    expect:
      format: csv
      rows: |
        date,soil_ph_mean,soil_ph_lower_fence,soil_ph_upper_fence,sunlight_intensity_mean,sunlight_intensity_upper_fence
        2025-01-01,5,-1.5,8.5,150,
        2025-01-02,6.1,,,,

  - name: farm_gaps_are_filled_and_fences_are_inclusive
    model: silver_farm_readings
    given:
      - input: ref('stg_farm_readings')
        format: csv
        rows: |
          _sequence,sensor_id,timestamp,soil_ph,sunlight_intensity
          1,on_the_fence,2024-12-30 10:15:00,6.1,900
          2,below,2024-12-30 10:16:00,6.09,0
          3,above,2024-12-30 10:17:00,6.91,0
          4,missing,2024-12-30 10:18:00,,0
          5,dropped,2024-12-30 10:19:00,6.5,0
      - input: ref('dropped_farm_readings')
        rows: [{ _sequence: 5 }]
      - input: ref('farm_daily_fences')
        rows: [{ date: '2024-12-30', soil_ph_mean: 6.5, soil_ph_lower_fence: 6.1, soil_ph_upper_fence: 6.9 }]
    expect:
      format: csv
      rows: |
        sensor_id,soil_ph,is_outlier,year,month,day,week,hour,minute
        on_the_fence,6.1,false,2024,12,30,1,10,15
        below,6.09,true,2024,12,30,1,10,16
        above,6.91,true,2024,12,30,1,10,17
        missing,6.5,false,2024,12,30,1,10,18
