models:
  - name: stg_building_devices
    description: Every row of the device register as it arrived, with text trimmed.
    config: { unique_key: _sequence }
    columns:
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }

  - name: stg_building_readings
    description: Every reading as it arrived, with the day of its delivery.
    config: { unique_key: _sequence }
    columns:
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }

unit_tests:
  - name: device_codes_are_trimmed_in_the_register
    model: stg_building_devices
    given:
      - input: source('buildings', 'devices')
        rows: [{ code: ' 007 ', area: '' }]
    expect:
      rows: [{ code: '007', area: null }]

  - name: device_codes_are_trimmed_in_readings
    model: stg_building_readings
    given:
      - input: source('buildings', 'readings')
        rows: [{ device: ' 007 ', co2_level: 1.0e+300 }]
    expect:
      rows: [{ device: '007', co2_level: null }]
