{# The calendar columns of a local time. Sunday is day 1 of the week. #}
{% macro local_calendar(local_time) -%}
  cast({{ local_time }} as date) as date,
  {{ date_part('hour', local_time) }} as hour,
  {{ date_part('day_of_week', local_time) }} as day_of_week,
  {{ date_part('month', local_time) }} as month,
  {{ date_part('year', local_time) }} as year
{%- endmacro %}

{# A value if its flag is set, and otherwise NULL, which statistics pass over. #}
{% macro if_valid(value, flag) -%}
  case when {{ flag }} then {{ value }} end
{%- endmacro %}

{# The aggregates over silver_field_sensors that realtime_metrics and hourly_aggregations share. #}
{% macro field_statistics(suffix='') -%}
  {%- set temperature = if_valid('temperature', 'temperature_valid') -%}
  {%- set humidity = if_valid('humidity', 'humidity_valid') -%}
  {%- set soil_ph = if_valid('soil_ph', 'ph_valid') -%}
  {{ average(temperature) }} as avg_temperature{{ suffix }},
  {{ sample_stddev(temperature) }} as std_temperature{{ suffix }},
  min({{ temperature }}) as min_temperature{{ suffix }},
  max({{ temperature }}) as max_temperature{{ suffix }},
  max({{ temperature }}) - min({{ temperature }}) as temp_range{{ suffix }},
  {{ average(humidity) }} as avg_humidity{{ suffix }},
  {{ sample_stddev(humidity) }} as std_humidity{{ suffix }},
  min({{ humidity }}) as min_humidity{{ suffix }},
  max({{ humidity }}) as max_humidity{{ suffix }},
  max({{ humidity }}) - min({{ humidity }}) as humidity_range{{ suffix }},
  {{ average(soil_ph) }} as avg_soil_ph{{ suffix }},
  {{ sample_stddev(soil_ph) }} as std_soil_ph{{ suffix }},
  {{ safe_divide('count(' ~ temperature ~ ')', 'count(timestamp_parsed)') }} as temperature_valid_rate{{ suffix }},
  {{ safe_divide('count(' ~ humidity ~ ')', 'count(timestamp_parsed)') }} as humidity_valid_rate{{ suffix }},
  {{ safe_divide('count(' ~ soil_ph ~ ')', 'count(timestamp_parsed)') }} as ph_valid_rate{{ suffix }},
  count(timestamp_parsed) as readings_count{{ suffix }}
{%- endmacro %}
