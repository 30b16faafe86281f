models:
  - name: stg_air_readings
    description: Every air reading as it arrived, with -200 read as missing.
    config: { unique_key: _sequence }
    columns:
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }

unit_tests:
  - name: minus_200_is_missing
    model: stg_air_readings
    overrides:
      vars: { largest_measurement: 1000000 }
    given:
      - input: source('air', 'readings')
        rows: [{ region: ' Region1', pm2_5: -200, temperature: -20, humidity: -200 }]
    expect:
      rows: [{ region: Region1, pm2_5: null, temperature: -20, humidity: null }]
