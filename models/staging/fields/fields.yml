models:
  - name: stg_field_sensors
    description: Every field reading as it arrived, with its time in UTC.
    config: &by_arrival { unique_key: _sequence }
    columns: &arrival
      - { name: _sequence, description: The order of arrival., data_tests: [unique] }

  - name: stg_field_weather
    description: Every weather report as it arrived, with its time in UTC and text trimmed.
    config: *by_arrival
    columns: *arrival

  - name: stg_field_satellite
    description: Every satellite image as it arrived, as its bounding box and the facts that ingestion found about it.
    config: *by_arrival
    columns: *arrival

unit_tests:
  - name: a_blank_field_id_is_missing
    model: stg_field_sensors
    given:
      - input: source('fields', 'sensors')
        rows: [{ field_id: ' ' }, { field_id: 'field_01 ' }]
    expect:
      rows: [{ field_id: null }, { field_id: field_01 }]

  - name: weather_text_is_trimmed
    model: stg_field_weather
    given:
      - input: source('fields', 'weather')
        rows: [{ location: ' Verona', condition: 'Light rain ' }]
    expect:
      rows: [{ location: Verona, condition: Light rain }]

  - name: a_missing_image_is_not_intact
    model: stg_field_satellite
    given:
      - input: source('fields', 'satellite')
        rows: [{ _sequence: 1 }]
    expect:
      rows: [{ image_is_intact: false }]
