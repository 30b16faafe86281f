{# Use it before comparing a computed number with a threshold: as doubles, 20.1 - 10.1 is more than 10. #}
{% macro denoise(value) -%}
  {{ round_half_up(value, 9) }}
{%- endmacro %}

{# A computed number that takes the place of a reading. It is rounded, so that the order of a sum leaves no trace. #}
{% macro stand_in(value) -%}
  {{ round_half_up(value, 10) }}
{%- endmacro %}

{# A query of one row, with <measure>_mean and <measure>_std over a whole relation. #}
{% macro select_spread(relation, measures) -%}
  select
    {%- for measure in measures %}
    {{ average(measure) }} as {{ measure }}_mean,
    {{ sample_stddev(measure) }} as {{ measure }}_std{{ ',' if not loop.last }}
    {%- endfor %}
  from {{ relation }}
{%- endmacro %}

{# The inside of a window over the `hours` before each row. It includes their 'start', or their 'end' (the row itself). #}
{% macro trailing_window(by, timestamp, hours, includes) -%}
  {%- set microseconds = (hours * 3600 * 1000000) | int -%}
  partition by {{ by }} order by {{ epoch_microseconds(timestamp) }} range between
  {%- if includes == 'start' %} {{ microseconds }} preceding and 1 preceding
  {%- else %} {{ microseconds - 1 }} preceding and current row
  {%- endif -%}
{%- endmacro %}

{# The columns <measure>_lower_fence and _upper_fence, from <measure>_q1 and _q3. Both are NULL when the IQR is 0. #}
{% macro iqr_fences(measure, factor) -%}
  {%- set iqr = '(' ~ measure ~ '_q3 - ' ~ measure ~ '_q1)' -%}
  case when {{ denoise(iqr) }} > 0 then {{ denoise(measure ~ '_q1 - ' ~ factor ~ ' * ' ~ iqr) }} end as {{ measure }}_lower_fence,
  case when {{ denoise(iqr) }} > 0 then {{ denoise(measure ~ '_q3 + ' ~ factor ~ ' * ' ~ iqr) }} end as {{ measure }}_upper_fence
{%- endmacro %}

{# NULL when there is no deviation to measure by. #}
{% macro zscore(value, mean, deviation) -%}
  case when {{ denoise(deviation) }} > 0 then ({{ value }} - {{ mean }}) / {{ deviation }} end
{%- endmacro %}

{# Whether a value is more than so many deviations from the mean. Exactly so many is not. #}
{% macro is_beyond(value, mean, deviation, deviations) -%}
  {{ denoise('abs(' ~ value ~ ' - ' ~ mean ~ ') - ' ~ deviations ~ ' * ' ~ deviation) }} > 0
{%- endmacro %}

{# The mean over the rows of a rollup, from their sums and counts. #}
{% macro combined_average(total, count) -%}
  {{ safe_divide('sum(' ~ total ~ ')', 'sum(' ~ count ~ ')') }}
{%- endmacro %}
