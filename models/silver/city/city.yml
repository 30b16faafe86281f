models:
  - name: dropped_city_records
    description: The records of all five topics that silver leaves out, each with its reason and the place it came from.
    data_tests:
      - unique: { columns: [topic, _sequence] }
    columns:
      - { name: topic, description: "vehicle, gps, traffic, weather or emergency. The whole record is in stg_city_<topic>." }
      - name: drop_reason
        description: no id, no timestamp, implausible timestamp, no device_id, or duplicate (a later record has the same id).

  - name: silver_city_vehicle
    description: The last version of each vehicle record.
    columns:
      - &id { name: id, data_tests: [unique] }
      - &latitude { name: latitude, description: "NULL, like longitude, unless the two name a place on Earth." }

  - name: silver_city_gps
    description: The last version of each GPS record.
    columns: [*id]

  - name: silver_city_traffic
    description: The last version of each traffic camera record.
    columns: [*id, *latitude]

  - name: silver_city_weather
    description: The last version of each weather record.
    columns: [*id, *latitude]

  - name: silver_city_emergency
    description: The last version of each emergency record.
    columns:
      - *id
      - *latitude
      - name: type
        data_tests:
          - accepted_values:
              values: [Accident, Fire, Medical, Police, 'None']
              config: { severity: warn }
      - { name: is_incident, description: The record has a type other than None. }

unit_tests:
  - name: the_last_good_record_with_an_id_wins_within_its_topic
    model: dropped_city_records
    overrides:
      vars: { earliest_year: 1970, latest_year: 2099 }
    given:
      - input: ref('stg_city_vehicle')
        format: csv
        rows: |
          _sequence,id,device_id,timestamp
          1,a,car,2025-01-02 10:00:00
          2,a,car,2025-01-01 10:00:00
          3,a,car,
          4,,car,2025-01-01 10:00:00
      - input: ref('stg_city_gps')
        format: csv
        rows: |
          _sequence,id,device_id,timestamp
          5,a,car,2025-01-01 10:00:00
          6,b,,2025-01-01 10:00:00
      - { input: ref('stg_city_traffic'), rows: [] }
      - { input: ref('stg_city_weather'), rows: [] }
      - { input: ref('stg_city_emergency'), rows: [] }
    expect:
      format: csv
      rows: |
        topic,_sequence,drop_reason
        vehicle,1,duplicate
        vehicle,3,no timestamp
        vehicle,4,no id
        gps,6,no device_id

  - name: a_vehicle_position_must_be_on_earth
    model: silver_city_vehicle
    given:
      - input: ref('stg_city_vehicle')
        rows: &positions
          - { _sequence: 1, id: dropped }
          - { _sequence: 10, id: london, latitude: 51.5, longitude: -0.1 }
          - { _sequence: 11, id: nowhere, latitude: 151.5, longitude: -0.1 }
      - &dropped
        input: ref('dropped_city_records')
        rows:
          - { topic: vehicle, _sequence: 1 }
          - { topic: traffic, _sequence: 1 }
          - { topic: weather, _sequence: 1 }
          - { topic: gps, _sequence: 10 }
    expect: &on_earth
      rows: [{ id: london, latitude: 51.5, longitude: -0.1 }, { id: nowhere, latitude: null, longitude: null }]

  - name: a_camera_position_must_be_on_earth
    model: silver_city_traffic
    given:
      - { input: ref('stg_city_traffic'), rows: *positions }
      - *dropped
    expect: *on_earth

  - name: a_weather_position_must_be_on_earth
    model: silver_city_weather
    given:
      - { input: ref('stg_city_weather'), rows: *positions }
      - *dropped
    expect: *on_earth

  - name: gps_records_are_those_not_dropped
    model: silver_city_gps
    given:
      - { input: ref('stg_city_gps'), rows: [{ _sequence: 1, id: kept }, { _sequence: 10, id: dropped }] }
      - *dropped
    expect:
      rows: [{ id: kept }]

  - name: the_type_none_is_no_incident
    model: silver_city_emergency
    given:
      - input: ref('stg_city_emergency')
        rows: [{ _sequence: 1, type: Fire }, { _sequence: 2, type: 'None' }, { _sequence: 3 }]
      - *dropped
    expect:
      rows: [{ type: Fire, is_incident: true }, { type: 'None', is_incident: false }, { type: null, is_incident: false }]
