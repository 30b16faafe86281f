{% macro is_on_earth(latitude, longitude) -%}
  coalesce({{ latitude }} between -90 and 90 and {{ longitude }} between -180 and 180, false)
{%- endmacro %}

{# The great-circle distance on a sphere with the Earth's mean radius. NULL if a coordinate is. #}
{% macro haversine_km(lat1, lon1, lat2, lon2) -%}
  {%- set half_chord_squared -%}
    power(sin(radians({{ lat2 }} - {{ lat1 }}) / 2), 2)
      + cos(radians({{ lat1 }})) * cos(radians({{ lat2 }})) * power(sin(radians({{ lon2 }} - {{ lon1 }}) / 2), 2)
  {%- endset -%}
  {#- Between opposite points it can come out a hair over 1. -#}
  (2 * 6371 * atan2(sqrt({{ half_chord_squared }}), sqrt(abs(1 - ({{ half_chord_squared }})))))
{%- endmacro %}

{# The area of a small box. A degree is 111.32 km, and one of longitude shrinks with the cosine of the latitude. #}
{% macro box_area_km2(min_lon, min_lat, max_lon, max_lat) -%}
  (({{ max_lat }} - {{ min_lat }}) * 111.32
    * ({{ max_lon }} - {{ min_lon }}) * 111.32 * cos(radians(({{ min_lat }} + {{ max_lat }}) / 2)))
{%- endmacro %}

{# The columns latitude and longitude. Both are NULL unless together they name a place on Earth. #}
{% macro position_columns(latitude, longitude) -%}
  case when {{ is_on_earth(latitude, longitude) }} then {{ latitude }} end as latitude,
  case when {{ is_on_earth(latitude, longitude) }} then {{ longitude }} end as longitude
{%- endmacro %}
