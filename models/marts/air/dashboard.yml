dashboards:
  - name: air
    title: Air quality
    description: Fine particles (PM2.5) by region and hour, after gaps are filled and outliers treated.
    time_range: 7 days
    filters:
      - region
    charts:
      - title: Mean PM2.5
        type: figure
        model: air_quality_features
        time: timestamp
        value: avg(pm2_5)
        unit: µg/m³
        decimals: 1
      - title: Highest PM2.5
        type: figure
        model: air_quality_features
        time: timestamp
        value: max(pm2_5)
        unit: µg/m³
        decimals: 1
      - title: Sharp rises
        type: figure
        model: air_pm25_rises
        time: timestamp
        value: count(*)
      - title: Readings
        type: figure
        model: air_quality_features
        time: timestamp
        value: count(*)

      - title: PM2.5
        type: line
        model: air_quality_features
        width: full
        x: { value: timestamp, label: Time }
        y: { value: avg(pm2_5), label: PM2.5 }
        by: region
        unit: µg/m³
      - title: Peak hours
        type: line
        model: air_peak_hours
        x: { value: hour, label: Hour of the day, unit: UTC }
        y: { value: avg(avg_pm2_5), label: PM2.5 }
        by: region
        unit: µg/m³
      - title: Readings by air quality
        type: bar
        model: air_aqi_summary
        x: region
        y: { value: sum(readings_count), label: Readings }
        by: aqi_category
        stacked: true
        tones: { Good: good, Moderate: warning, Unhealthy: bad }
      - title: Humidity and PM2.5
        type: scatter
        model: air_quality_features
        time: timestamp
        x: { value: humidity, unit: '%' }
        y: { value: pm2_5, label: PM2.5, unit: µg/m³ }
        by: region
      - title: Regions in the last 24 hours
        type: table
        model: air_top_regions_24h
        width: half
        order_by: pm2_5_rank, region
        columns:
          - region
          - { value: pm2_5_rank, label: Rank }
          - { value: avg_pm2_5, label: Mean, unit: µg/m³, decimals: 1 }
          - { value: max_pm2_5, label: Highest, unit: µg/m³, decimals: 1 }
          - { value: readings_count, label: Readings }
