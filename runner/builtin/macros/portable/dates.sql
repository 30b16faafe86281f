{% macro date_part(part, value) -%}
  {%- do etl.require_one_of('the part in date_part', part, [
    'year', 'quarter', 'month', 'day', 'hour', 'minute', 'second',
    'day_of_week', 'day_of_year', 'iso_day_of_week', 'iso_week', 'iso_year']) -%}
  {{- adapter.dispatch('date_part', 'etl')(part, value) -}}
{%- endmacro %}

{% macro default__date_part(part, value) -%}
  {%- set names = {'day_of_year': 'doy', 'iso_day_of_week': 'isodow', 'iso_week': 'week', 'iso_year': 'isoyear'} -%}
  {%- if part == 'day_of_week' -%} (extract(dow from {{ value }}) + 1)
  {%- else -%} extract({{ names.get(part, part) }} from {{ value }})
  {%- endif -%}
{%- endmacro %}

{% macro mysql__date_part(part, value) -%}
  {%- if part == 'iso_week' -%} week({{ value }}, 3)
  {%- elif part == 'iso_year' -%} (yearweek({{ value }}, 3) div 100)
  {%- elif part == 'iso_day_of_week' -%} (weekday({{ value }}) + 1)
  {%- else -%} {{ part | replace('_', '') }}({{ value }})
  {%- endif -%}
{%- endmacro %}


{% macro truncate_time(unit, value) -%}
  {%- do etl.require_one_of('the unit in truncate_time', unit,
    ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second']) -%}
  {{- adapter.dispatch('truncate_time', 'etl')(unit, value) -}}
{%- endmacro %}

{% macro default__truncate_time(unit, value) -%}
  cast(date_trunc('{{ unit }}', {{ value }}) as timestamp)
{%- endmacro %}

{% macro mysql__truncate_time(unit, value) -%}
  {%- set formats = {
    'year': '%Y-01-01', 'month': '%Y-%m-01', 'day': '%Y-%m-%d',
    'hour': '%Y-%m-%d %H:00:00', 'minute': '%Y-%m-%d %H:%i:00', 'second': '%Y-%m-%d %H:%i:%s'} -%}
  cast(
  {%- if unit == 'week' -%} date({{ value }}) - interval weekday({{ value }}) day
  {%- elif unit == 'quarter' -%} date_format({{ value }}, '%Y-01-01') + interval (quarter({{ value }}) - 1) quarter
  {%- else -%} date_format({{ value }}, '{{ formats[unit] }}')
  {%- endif %} as datetime(6))
{%- endmacro %}


{# The start of the bucket that holds `value`. Buckets are counted from 1970-01-01. #}
{% macro time_bucket(value, size, unit) -%}
  {%- set seconds = {'second': 1, 'minute': 60, 'hour': 3600, 'day': 86400} -%}
  {%- do etl.require_one_of('the unit in time_bucket', unit, seconds.keys() | list) -%}
  {%- if size is not integer or size < 1 -%}
    {%- do exceptions.raise_compiler_error("the size in time_bucket must be a whole number from 1, not '" ~ size ~ "'") -%}
  {%- endif -%}
  {{- adapter.dispatch('time_bucket', 'etl')(value, size * seconds[unit]) -}}
{%- endmacro %}

{% macro default__time_bucket(value, seconds) -%}
  time_bucket(to_seconds({{ seconds }}), cast({{ value }} as timestamp), timestamp '1970-01-01 00:00:00')
{%- endmacro %}

{% macro mysql__time_bucket(value, seconds) -%}
  {#- mod keeps the sign of a time before 1970, so it is taken twice. -#}
  ({{ etl.truncate_time('second', value) }}
    - interval mod(mod(to_seconds({{ value }}) - to_seconds('1970-01-01'), {{ seconds }}) + {{ seconds }}, {{ seconds }}) second)
{%- endmacro %}


{% macro add_time(value, amount, unit) -%}
  {%- do etl.require_one_of('the unit in add_time', unit,
    ['year', 'month', 'week', 'day', 'hour', 'minute', 'second', 'microsecond']) -%}
  {{- adapter.dispatch('add_time', 'etl')(value, amount, unit) -}}
{%- endmacro %}

{% macro default__add_time(value, amount, unit) -%}
  ({{ etl.to_timestamp(value) }} + interval ({{ amount }}) {{ unit }})
{%- endmacro %}


{% macro epoch_microseconds(value) -%}
  {{- adapter.dispatch('epoch_microseconds', 'etl')(value) -}}
{%- endmacro %}

{% macro default__epoch_microseconds(value) -%}
  epoch_us(cast({{ value }} as timestamp))
{%- endmacro %}

{% macro mysql__epoch_microseconds(value) -%}
  timestampdiff(microsecond, '1970-01-01 00:00:00', {{ value }})
{%- endmacro %}


{# Elapsed time with its fraction, where dbt.datediff counts the boundaries crossed. #}
{% macro time_between(earlier, later, unit) -%}
  {%- set microseconds = {'second': '1e6', 'minute': '60e6', 'hour': '3600e6', 'day': '86400e6'} -%}
  {%- do etl.require_one_of('the unit in time_between', unit, microseconds.keys() | list) -%}
  (({{ etl.epoch_microseconds(later) }} - {{ etl.epoch_microseconds(earlier) }}) / {{ microseconds[unit] }})
{%- endmacro %}


{% macro timestamp_text(value) -%}
  {{- adapter.dispatch('timestamp_text', 'etl')(value) -}}
{%- endmacro %}

{% macro default__timestamp_text(value) -%}
  strftime(cast({{ value }} as timestamp), '%Y-%m-%d %H:%M:%S.%f')
{%- endmacro %}

{% macro mysql__timestamp_text(value) -%}
  date_format({{ value }}, '%Y-%m-%d %H:%i:%s.%f')
{%- endmacro %}
