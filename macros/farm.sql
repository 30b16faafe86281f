{# The measures whose gaps are filled with the day's mean, and which can make a reading an outlier. #}
{% macro farm_fenced_measures() -%}
  {%- do return(['soil_moisture', 'soil_ph', 'temperature', 'humidity', 'sunlight_intensity']) -%}
{%- endmacro %}

{# The first run of digits in a text. NULL when there is none, or when it is too long for an integer. #}
{% macro first_integer(text) -%}
  {%- set digits = regex_extract(text, '[0-9]+') -%}
  case when length({{ text }}) <= 18 or length({{ digits }}) <= 18 then {{ to_integer(digits) }} end
{%- endmacro %}
