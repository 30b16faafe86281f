models:
  - name: dropped_building_devices
    description: The rows of the register that do not count, each with its reason.
    columns:
      - { name: _sequence, data_tests: [unique] }
      - { name: drop_reason, description: "no code, or duplicate (a later row has the same code)." }

  - name: silver_building_devices
    description: Each device as it was last registered.
    columns:
      - { name: code, data_tests: [unique, not_null] }

  - name: dropped_building_readings
    description: The readings that silver leaves out, each with its reason and the place it came from.
    columns:
      - { name: _sequence, data_tests: [unique] }
      - name: drop_reason
        description: no timestamp, implausible timestamp, no device, duplicate, or unknown device (until it is registered).

  - name: silver_building_readings
    description: Each distinct reading of a registered device, with the device's type, area and customer.
    data_tests:
      - unique: { columns: [device, timestamp, co2_level, humidity, temperature] }

unit_tests:
  - name: the_latest_row_of_a_device_counts
    model: dropped_building_devices
    given:
      - &register
        input: ref('stg_building_devices')
        rows:
          - { _sequence: 1, code: a, area: commercial }
          - { _sequence: 2, code: a, area: industrial }
          - { _sequence: 3, area: residential }
    expect:
      rows: [{ _sequence: 1, drop_reason: duplicate }, { _sequence: 3, drop_reason: no code }]

  - name: devices_are_those_not_dropped
    model: silver_building_devices
    given:
      - *register
      - input: ref('dropped_building_devices')
        rows: [{ _sequence: 1 }, { _sequence: 3 }]
    expect:
      rows: [{ code: a, area: industrial }]

  - name: a_duplicate_reading_is_equal_in_all_five_fields
    model: dropped_building_readings
    overrides:
      vars: { earliest_year: 1970, latest_year: 2099 }
    given:
      - &readings
        input: ref('stg_building_readings')
        format: csv
        rows: |
          _sequence,device,timestamp,co2_level,humidity,temperature
          1,a,2021-03-31 23:59:59,900,,20
          2,a,2021-03-31 23:59:59,900,,20
          3,a,2021-03-31 23:59:59,901,,20
          4,b,2021-04-01 00:00:00,900,50,20
          5,a,,900,50,20
      - &devices
        input: ref('silver_building_devices')
        rows: [{ code: a, area: industrial }]
    expect:
      rows:
        - { _sequence: 1, drop_reason: duplicate }
        - { _sequence: 4, drop_reason: unknown device }
        - { _sequence: 5, drop_reason: no timestamp }

  - name: readings_take_the_area_of_their_device
    model: silver_building_readings
    given:
      - *readings
      - *devices
      - input: ref('dropped_building_readings')
        rows: [{ _sequence: 1 }, { _sequence: 4 }, { _sequence: 5 }]
    expect:
      rows:
        - { co2_level: 900, area: industrial, year: 2021, month: 3 }
        - { co2_level: 901, area: industrial, year: 2021, month: 3 }
