dashboards:
  - name: buildings
    title: Building climate
    description: CO₂, humidity and temperature indoors, by kind of area.
    time_range: 30 days
    filters:
      - area
    charts:
      - title: Devices reporting
        type: figure
        model: silver_building_readings
        time: timestamp
        value: count(distinct device)
      - title: Mean CO₂
        type: figure
        model: silver_building_readings
        time: timestamp
        value: avg(co2_level)
        unit: ppm
        decimals: 0
      - title: Mean humidity
        type: figure
        model: silver_building_readings
        time: timestamp
        value: avg(humidity)
        unit: '%'
        decimals: 1
      - title: Mean temperature
        type: figure
        model: silver_building_readings
        time: timestamp
        value: avg(temperature)
        unit: °C
        decimals: 1

      - title: CO₂
        type: line
        model: silver_building_readings
        width: full
        x: { value: timestamp, label: Time }
        y: { value: avg(co2_level), label: CO₂ }
        by: area
        unit: ppm
      - title: Temperature
        type: line
        model: silver_building_readings
        x: { value: timestamp, label: Time }
        y: avg(temperature)
        by: area
        unit: °C
      - title: Humidity
        type: line
        model: silver_building_readings
        x: { value: timestamp, label: Time }
        y: avg(humidity)
        by: area
        unit: '%'

      - title: Monthly climate
        type: table
        model: area_month_climate
        order_by: year desc, month desc, area
        columns:
          - area
          - { value: year, format: plain }
          - month
          - { value: avg_co2_level, label: CO₂, unit: ppm, decimals: 0 }
          - { value: avg_humidity, label: Humidity, unit: '%', decimals: 1 }
          - { value: avg_temperature, label: Temperature, unit: °C, decimals: 1 }
          - { value: readings_count, label: Readings }
