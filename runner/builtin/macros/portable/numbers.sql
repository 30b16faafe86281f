{% macro safe_divide(numerator, denominator) -%}
  ({{ etl.to_double(numerator) }} / nullif({{ denominator }}, 0))
{%- endmacro %}


{#
  MySQL rounds a double's half to even and DuckDB away from zero, and 1.005 is stored as a little less than a half.
  The last term of the sum lifts such a near half, by at most a part in 10^12.
#}
{% macro round_half_up(value, places=0) -%}
  {%- set scaled = 'abs(' ~ value ~ ') * 1e' ~ places -%}
  {%- set lifted = scaled ~ ' + 5e-1 + least(' ~ scaled ~ ' * 1e-12, 1e-3)' -%}
  (sign({{ value }}) * {{ adapter.dispatch('whole_part', 'etl')(lifted) }} / 1e{{ places }} + 0e0)
{%- endmacro %}

{% macro default__whole_part(value) -%} floor({{ value }}) {%- endmacro %}
