models:
  - name: dropped_air_readings
    description: The air readings that silver leaves out, each with its reason and the place it came from.
    columns:
      - { name: _sequence, data_tests: [unique] }
      - { name: drop_reason, description: "no timestamp, implausible timestamp, no region, or duplicate." }

  - name: silver_air_readings
    description: One row for each region and time, as measured. Gaps and outliers are still there.
    data_tests:
      - unique: { columns: [region, timestamp] }

unit_tests:
  - name: air_keeps_the_last_duplicate_and_gives_reasons
    model: dropped_air_readings
    overrides:
      vars: { earliest_year: 1970, latest_year: 2099 }
    given:
      - &readings
        input: ref('stg_air_readings')
        format: csv
        rows: |
          _sequence,region,timestamp,pm2_5
          1,a,2025-01-01 10:00:00,10
          2,a,2025-01-01 10:00:00,11
          3,,2025-01-01 10:00:00,12
          4,a,,13
    expect:
      rows:
        - { _sequence: 1, drop_reason: duplicate }
        - { _sequence: 3, drop_reason: no region }
        - { _sequence: 4, drop_reason: no timestamp }

  - name: air_readings_are_those_not_dropped
    model: silver_air_readings
    given:
      - *readings
      - input: ref('dropped_air_readings')
        rows: [{ _sequence: 1 }, { _sequence: 3 }, { _sequence: 4 }]
    expect:
      rows: [{ region: a, date: '2025-01-01', pm2_5: 11 }]
