dashboards:
  - name: fields
    title: Fields
    description: How each field stands now, how far its sensors can be trusted, and how it has changed by the hour.
    time_range: 7 days
    filters:
      - { column: field_id, label: Field }
    charts:
      - title: Fields online
        description: With a recent reading
        type: figure
        model: realtime_metrics
        value: count(case when is_online then 1 end)
      - title: Fields with data issues
        description: In the last 30 minutes
        type: figure
        model: realtime_metrics
        value: count(case when status = 'DATA_ISSUE' then 1 end)
      - title: High alerts
        description: Over all history
        type: figure
        model: alert_summary
        value: count(case when alert_status = 'HIGH' then 1 end)
      - title: Mean validity score
        description: Over all history
        type: figure
        model: field_performance_ranking
        value: avg(overall_validity_score)
        unit: of 100
        decimals: 1

      - title: Temperature
        description: Hourly mean of the valid readings.
        type: line
        model: hourly_aggregations
        x: { value: hour_start, label: Hour }
        y: { value: avg(avg_temperature), label: Temperature }
        by: field_id
        unit: °C
      - title: Humidity
        description: Hourly mean of the valid readings.
        type: line
        model: hourly_aggregations
        x: { value: hour_start, label: Hour }
        y: { value: avg(avg_humidity), label: Humidity }
        by: field_id
        unit: '%'

      - title: Field status
        description: The latest valid values of the last 30 minutes.
        type: table
        model: realtime_metrics
        order_by: field_id
        columns:
          - { value: field_id, label: Field }
          - { value: status, tones: { HEALTHY: good, DATA_ISSUE: bad } }
          - { value: is_online, label: Online, tones: { 'true': good, 'false': neutral } }
          - { value: current_temperature, label: Temperature, unit: °C, decimals: 1 }
          - { value: current_humidity, label: Humidity, unit: '%', decimals: 1 }
          - { value: current_soil_ph, label: Soil pH, decimals: 2 }
          - { value: readings_count_30min, label: Readings }
          - { value: last_reading_time, label: Last reading }
          - as_of

      - title: Grades
        description: By valid values, over all history.
        type: bar
        model: field_performance_ranking
        width: third
        x: { value: performance_grade, label: Grade }
        y: { value: count(*), label: Fields }
        tones: { A: good, B: good, C: warning, D: warning, F: bad }
      - title: Alerts
        description: By invalid values, over all history.
        type: table
        model: alert_summary
        width: third
        order_by: invalid_rate desc, field_id
        columns:
          - { value: field_id, label: Field }
          - { value: alert_status, label: Alert, tones: { HIGH: bad, MEDIUM: warning, LOW: good } }
          - { value: invalid_rate, label: Invalid, format: percent, decimals: 1 }
      - title: Soil pH
        description: Hourly mean of the valid readings.
        type: line
        model: hourly_aggregations
        width: third
        x: { value: hour_start, label: Hour }
        y: { value: avg(avg_soil_ph), label: pH }
        by: field_id

      - title: Valid readings
        type: line
        model: hourly_aggregations
        x: { value: date_utc, label: Date }
        y:
          - { value: sum(valid_temperature_count) / sum(readings_count), label: Temperature }
          - { value: sum(valid_humidity_count) / sum(readings_count), label: Humidity }
          - { value: sum(valid_ph_count) / sum(readings_count), label: Soil pH }
        format: percent
      - title: Anomalies
        description: Hours that are far from the field's days before.
        type: table
        model: field_anomalies
        width: half
        time: hour_start
        order_by: hour_start desc, field_id, measure
        columns:
          - { value: hour_start, label: Hour }
          - { value: field_id, label: Field }
          - measure
          - { value: avg_value, label: Mean, decimals: 1 }
          - { value: zscore, label: Deviations, decimals: 1 }
