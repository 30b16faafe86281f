models:
  - name: stg_farm_readings
    description: Every farm message as it arrived, with text trimmed and farm_id as a number.
    config: { unique_key: _sequence }
    columns:
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }
      - { name: farm_id, description: "The first run of digits in the farm's name: 7 for farm_7." }

unit_tests:
  - name: farm_text_is_trimmed_and_farm_id_is_its_first_digits
    model: stg_farm_readings
    overrides:
      vars: { largest_measurement: 1000000 }
    given:
      - input: source('farm', 'readings')
        rows:
          - { sensor_id: ' a ', farm_id: farm_7, region: ' Nile Delta ', temperature: 20.5 }
          - { sensor_id: b, farm_id: ' f012_b3', region: '  ', temperature: -1000000 }
          - { sensor_id: c, farm_id: north }
          - { sensor_id: d, farm_id: farm_99999999999999999999 }
          - { sensor_id: e, farm_id: the_farm_by_the_river_5 }
    expect:
      rows:
        - { sensor_id: a, farm_id: 7, region: Nile Delta, temperature: 20.5 }
        - { sensor_id: b, farm_id: 12, region: null, temperature: null }
        - { sensor_id: c, farm_id: null, region: null, temperature: null }
        - { sensor_id: d, farm_id: null, region: null, temperature: null }
        - { sensor_id: e, farm_id: 5, region: null, temperature: null }
