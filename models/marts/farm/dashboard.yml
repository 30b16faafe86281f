dashboards:
  - name: farm
    title: Farm
    description: Daily soil, weather and pesticide trends, without the outliers.
    time_range: 30 days
    filters:
      - region
      - { column: crop_type, label: Crop }
      - { column: farm_id, label: Farm }
    charts:
      - title: Readings
        type: figure
        model: farm_daily_totals
        time: date
        value: sum(readings_count)
      - title: Mean soil moisture
        type: figure
        model: farm_daily_totals
        time: date
        value: sum(total_soil_moisture) / sum(soil_moisture_count)
        unit: '%'
        decimals: 1
      - title: Mean temperature
        type: figure
        model: farm_daily_totals
        time: date
        value: sum(total_temperature) / sum(temperature_count)
        unit: °C
        decimals: 1
      - title: Pesticide used
        type: figure
        model: farm_daily_totals
        time: date
        value: sum(total_pesticide_usage) / 1000
        unit: litres

      - title: Soil moisture by region
        type: line
        model: farm_daily_totals
        x: date
        y: { value: sum(total_soil_moisture) / sum(soil_moisture_count), label: Soil moisture }
        by: region
        unit: '%'
      - title: Soil pH by crop
        type: line
        model: farm_daily_totals
        x: date
        y: { value: sum(total_soil_ph) / sum(soil_ph_count), label: pH }
        by: crop_type
      - title: Rainfall
        description: The sum over all sensors.
        type: bar
        model: rain_moisture
        x: date
        y: { value: sum(total_rainfall), label: Rainfall }
        by: region
        stacked: true
        unit: mm
      - title: Pesticide by crop
        type: bar
        model: pesticide_trend
        x: date
        y: { value: sum(total_pesticide_usage), label: Pesticide }
        by: crop_type
        stacked: true
        unit: ml
      - title: Temperature and soil moisture
        description: One point for each region and day.
        type: scatter
        model: climate_effect
        time: date
        x: { value: avg_temperature, label: Temperature, unit: °C }
        y: { value: avg_soil_moisture, label: Soil moisture, unit: '%' }
        by: region
      - title: Hours with sunlight
        description: The mean for a day.
        type: bar
        model: sunlight_daily
        time: date
        x: region
        y: { value: avg(total_sunlight_hours), label: Sunlight }
        unit: h
