{% macro to_local_time(value, zone) -%}
  {%- do etl.require_zone(zone) -%}
  {{- adapter.dispatch('to_local_time', 'etl')(value, zone) -}}
{%- endmacro %}

{% macro default__to_local_time(value, zone) -%}
  timezone({{ etl.text_literal(zone) }}, timezone('UTC', cast({{ value }} as timestamp)))
{%- endmacro %}

{% macro mysql__to_local_time(value, zone) -%}
  ({{ etl.to_timestamp(value) }} + interval {{ etl.mysql_zone_offset(value, zone, is_local=false) }} second)
{%- endmacro %}


{# A repeated local time is read as the later one, and a skipped one with the offset before the change. #}
{% macro to_utc_time(value, zone) -%}
  {%- do etl.require_zone(zone) -%}
  {{- adapter.dispatch('to_utc_time', 'etl')(value, zone) -}}
{%- endmacro %}

{% macro default__to_utc_time(value, zone) -%}
  timezone('UTC', timezone({{ etl.text_literal(zone) }}, cast({{ value }} as timestamp)))
{%- endmacro %}

{% macro mysql__to_utc_time(value, zone) -%}
  ({{ etl.to_timestamp(value) }} - interval {{ etl.mysql_zone_offset(value, zone, is_local=true) }} second)
{%- endmacro %}


{# In a view, an engine would not notice a misspelt zone until a row is read. #}
{% macro require_zone(zone) -%}
  {%- if execute %}{% do modules.pytz.timezone(zone) %}{% endif -%}
{%- endmacro %}


{#
  convert_tz gives NULL unless an administrator has loaded the zone tables, so the zone's changes are written into the
  query. interval() finds the place of a time among them by binary search.
#}
{% macro mysql_zone_offset(value, zone, is_local) -%}
  {%- set periods = timezone_offsets(zone) -%}
  {%- if periods | length == 1 -%}
    ({{ periods[0][1] }})
  {%- else -%}
    cast(elt(1 + interval(to_seconds({{ value }}) - to_seconds('1970-01-01')
      {%- for start, offset in periods[1:] %},{{ start + offset if is_local else start }}{% endfor %})
      {%- for start, offset in periods %},{{ offset }}{% endfor %}) as signed)
  {%- endif -%}
{%- endmacro %}
