models:
  - name: fact_journey_points
    description: >
      Each vehicle record, with the same device's latest record of each other topic from the two minutes up to it.
      gps_at, traffic_at, weather_at and emergency_at are the times of those records.
    data_tests:
      - unique: { columns: [device_id, timestamp] }

  - name: city_daily_vehicles
    description: Each vehicle as it last described itself on each UTC day. dim_vehicle rolls up from it.
    data_tests:
      - unique: { columns: [date, device_id] }

  - name: dim_vehicle
    description: Each vehicle as it last described itself, and when it was first and last seen.
    columns:
      - { name: device_id, data_tests: [unique, not_null] }

  - name: journeys
    description: The points of each vehicle, split into journeys at gaps of over 30 minutes.
    data_tests:
      - unique: { columns: [device_id, started_at] }
    columns:
      - name: distance_km
        description: The sum of the great-circle distances from point to point.
        data_tests:
          - accepted_range: { min_value: 0 }
      - name: incidents_count
        description: The distinct incidents that the vehicle reported, from two minutes before the start up to the end.

  - name: incident_summary
    description: The incidents of each UTC day and type, and how many were last reported as active or resolved that day.
    data_tests:
      - unique: { columns: [date, incident_type] }

  - name: city_daily_speeds
    description: Sums and counts of speeds for each UTC day and weather condition. speed_by_weather rolls up from it.
    data_tests:
      - unique: { columns: [date, weather_condition] }

  - name: speed_by_weather
    description: Vehicle speeds in each weather condition, which is Unknown for a point without one.
    columns:
      - { name: weather_condition, data_tests: [unique, not_null] }

unit_tests:
  - name: a_point_takes_the_latest_record_of_the_two_minutes_up_to_it
    model: fact_journey_points
    overrides: &defaults
      vars: { city_match_minutes: 2, city_journey_gap_minutes: 30 }
    given:
      - input: ref('silver_city_vehicle')
        format: csv
        rows: |
          _sequence,device_id,timestamp,speed
          1,car,2025-01-02 00:01:00,0
          2,car,2025-01-02 00:01:00,1
          3,car,2025-01-02 00:01:01,2
          4,car,2025-01-02 00:10:00,3
          5,van,2025-01-02 00:10:00,4
      - input: ref('silver_city_gps')
        format: csv
        rows: |
          _sequence,device_id,timestamp,speed
          1,car,2025-01-01 23:59:00,10
          5,car,2025-01-02 00:09:00,20
          2,car,2025-01-02 00:10:00,30
          3,car,2025-01-02 00:10:00,40
          4,car,2025-01-02 00:10:01,50
      - input: ref('silver_city_traffic')
        rows: [{ device_id: van, timestamp: '2025-01-02 00:09:00', camera_id: north }]
      - input: ref('silver_city_weather')
        rows: [{ device_id: car, timestamp: '2025-01-02 00:00:30', weather_condition: Snow }]
      - input: ref('silver_city_emergency')
        rows: [{ device_id: car, timestamp: '2025-01-02 00:10:00', type: Fire, is_incident: true }]
    expect:
      format: csv
      rows: |
        speed,gps_speed,camera_id,weather_condition,incident_type,is_incident
        1,10,,Snow,,false
        2,,,Snow,,false
        3,40,,,Fire,true
        4,,north,,,false

  - name: a_day_keeps_the_last_description_of_a_vehicle
    model: city_daily_vehicles
    given:
      - input: ref('silver_city_vehicle')
        format: csv
        rows: |
          _sequence,device_id,date,timestamp,make
          1,car,2025-01-01,2025-01-01 11:00:00,Audi
          2,car,2025-01-01,2025-01-01 10:00:00,BMW
    expect:
      rows: [{ make: Audi, first_seen_at: '2025-01-01 10:00:00', last_seen_at: '2025-01-01 11:00:00' }]

  - name: a_vehicle_is_as_on_its_last_day
    model: dim_vehicle
    given:
      - input: ref('city_daily_vehicles')
        format: csv
        rows: |
          device_id,date,make,first_seen_at,last_seen_at
          car,2025-01-01,BMW,2025-01-01 10:00:00,2025-01-01 11:00:00
          car,2025-01-02,Audi,2025-01-02 10:00:00,2025-01-02 11:00:00
    expect:
      rows: [{ make: Audi, first_seen_at: '2025-01-01 10:00:00', last_seen_at: '2025-01-02 11:00:00' }]

  # A degree of latitude is 111.19 km.
  - name: a_gap_of_over_30_minutes_starts_a_journey
    model: journeys
    overrides: *defaults
    given:
      - input: ref('fact_journey_points')
        format: csv
        rows: |
          device_id,timestamp,latitude,longitude,speed
          car,2025-01-01 23:50:00,51,0,10
          car,2025-01-02 00:20:00,,,20
          car,2025-01-02 00:30:00,52,0,60
          car,2025-01-02 01:00:01,53,0,40
          van,2025-01-02 00:00:00,10,10,50
      - input: ref('silver_city_emergency')
        format: csv
        rows: |
          device_id,timestamp,incident_id,is_incident
          car,2025-01-01 23:55:00,fire,true
          car,2025-01-02 00:30:00,fire,true
          car,2025-01-02 00:10:00,nothing,false
          car,2025-01-02 00:45:00,between,true
    expect:
      format: csv
      rows: |
        device_id,journey_number,duration_minutes,points_count,distance_km,avg_speed,max_speed,incidents_count
        car,1,40,3,111.19492664455873,30,60,1
        car,2,0,1,0,40,40,0
        van,1,0,1,0,50,50,0

  - name: an_incident_counts_once_as_last_reported
    model: incident_summary
    given:
      - input: ref('silver_city_emergency')
        format: csv
        rows: |
          date,timestamp,incident_id,type,status,is_incident
          2025-01-01,2025-01-01 10:00:00,a,Fire,Active,true
          2025-01-01,2025-01-01 11:00:00,a,Fire,Resolved,true
          2025-01-01,2025-01-01 12:00:00,b,Fire,Active,true
          2025-01-01,2025-01-01 13:00:00,c,None,Active,false
    expect:
      rows: [{ incident_type: Fire, incidents_count: 2, active_count: 1, resolved_count: 1 }]

  - name: a_point_without_weather_is_unknown
    model: city_daily_speeds
    given:
      - input: ref('fact_journey_points')
        rows: [{ weather_condition: Snow, speed: 10 }, { weather_condition: Snow }, { speed: 30 }]
    expect:
      rows:
        - { weather_condition: Snow, points_count: 2, total_speed: 10, speed_count: 1 }
        - { weather_condition: Unknown, points_count: 1, total_speed: 30, speed_count: 1 }

  - name: speed_is_weighted_by_points
    model: speed_by_weather
    given:
      - input: ref('city_daily_speeds')
        format: csv
        rows: |
          weather_condition,points_count,total_speed,speed_count,min_speed,max_speed
          Snow,3,30,3,5,15
          Snow,2,50,1,50,50
    expect:
      rows: [{ points_count: 5, avg_speed: 20, min_speed: 5, max_speed: 50 }]
