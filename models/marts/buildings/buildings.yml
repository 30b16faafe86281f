models:
  - name: area_month_climate
    description: Mean CO2, humidity and temperature for each area and UTC month, rounded to 3 places.
    data_tests:
      - unique: { columns: [area, year, month] }
    columns:
      - name: readings_count
        data_tests:
          - accepted_range: { min_value: 1 }

unit_tests:
  - name: climate_is_rounded_to_three_places_with_halves_away_from_zero
    model: area_month_climate
    given:
      - input: ref('silver_building_readings')
        format: csv
        rows: |
          area,year,month,co2_level,humidity,temperature
          commercial,2021,4,1000,1,-0.125
          commercial,2021,4,1000,1.001,0
          commercial,2021,4,1001,,
          commercial,2021,5,900,50,20
    expect:
      format: csv
      rows: |
        month,avg_co2_level,avg_humidity,avg_temperature,readings_count
        4,1000.333,1.001,-0.063,3
        5,900,50,20,1
