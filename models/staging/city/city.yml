models:
  - name: stg_city_vehicle
    description: Every vehicle record as it arrived, with its location as latitude and longitude.
    config: &by_arrival { unique_key: _sequence }
    columns: &arrival
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }

  - name: stg_city_gps
    description: Every GPS record as it arrived.
    config: *by_arrival
    columns: *arrival

  - name: stg_city_traffic
    description: Every traffic camera record as it arrived.
    config: *by_arrival
    columns: *arrival

  - name: stg_city_weather
    description: Every weather record as it arrived.
    config: *by_arrival
    columns: *arrival

  - name: stg_city_emergency
    description: Every emergency record as it arrived.
    config: *by_arrival
    columns: *arrival

unit_tests:
  - name: vehicle_ids_are_trimmed
    model: stg_city_vehicle
    given:
      - { input: "source('city', 'vehicle_data')", rows: &padded [{ id: ' ', device_id: ' car ' }] }
    expect: &trimmed
      rows: [{ id: null, device_id: car }]

  - name: gps_ids_are_trimmed
    model: stg_city_gps
    given:
      - { input: "source('city', 'gps_data')", rows: *padded }
    expect: *trimmed

  - name: traffic_ids_are_trimmed
    model: stg_city_traffic
    given:
      - { input: "source('city', 'traffic_data')", rows: *padded }
    expect: *trimmed

  - name: weather_ids_are_trimmed
    model: stg_city_weather
    given:
      - { input: "source('city', 'weather_data')", rows: *padded }
    expect: *trimmed

  - name: emergency_ids_are_trimmed
    model: stg_city_emergency
    given:
      - { input: "source('city', 'emergency_data')", rows: *padded }
    expect: *trimmed
