dashboards:
  - name: city
    title: Journeys
    description: Where each vehicle went, how fast, and what it met on the way.
    time_range: 24 hours
    filters:
      - { column: device_id, label: Vehicle }
    charts:
      - title: Journeys
        type: figure
        model: journeys
        time: ended_at
        value: count(*)
      - title: Distance
        type: figure
        model: journeys
        time: ended_at
        value: sum(distance_km)
        unit: km
        decimals: 0
      - title: Mean speed
        type: figure
        model: fact_journey_points
        time: timestamp
        value: avg(speed)
        unit: km/h
        decimals: 1
      - title: Incidents on the way
        type: figure
        model: journeys
        time: ended_at
        value: sum(incidents_count)

      - title: Route
        type: route
        model: fact_journey_points
        time: timestamp
        latitude: latitude
        longitude: longitude
        by: device_id
        gap: 30 minutes
      - title: Speed
        type: line
        model: fact_journey_points
        x: { value: timestamp, label: Time }
        y: avg(speed)
        by: device_id
        unit: km/h

      - title: Speed by weather
        type: bar
        model: speed_by_weather
        x: { value: weather_condition, label: Weather }
        y: { value: avg(avg_speed), label: Mean speed }
        sort: y
        unit: km/h
      - title: Incidents by type
        type: bar
        model: incident_summary
        time: date
        x: { value: incident_type, label: Type }
        y: { value: sum(incidents_count), label: Incidents }
        sort: y

      - title: Latest journeys
        type: table
        model: journeys
        time: ended_at
        order_by: started_at desc, device_id
        columns:
          - { value: device_id, label: Vehicle }
          - { value: started_at, label: Start }
          - { value: duration_minutes, label: Duration, unit: min, decimals: 0 }
          - { value: distance_km, label: Distance, unit: km, decimals: 1 }
          - { value: avg_speed, label: Mean speed, unit: km/h, decimals: 1 }
          - { value: max_speed, label: Top speed, unit: km/h, decimals: 1 }
          - { value: incidents_count, label: Incidents }
