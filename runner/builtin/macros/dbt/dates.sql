{% macro date(year, month, day) %}{{ return(adapter.dispatch('date', 'dbt')(year, month, day)) }}{% endmacro %}
{% macro default__date(year, month, day) -%} make_date({{ year }}, {{ month }}, {{ day }}) {%- endmacro %}
{% macro mysql__date(year, month, day) -%} cast(concat_ws('-', {{ year }}, {{ month }}, {{ day }}) as date) {%- endmacro %}


{# Projects write `day`, `DAYS` and `'day'`. #}
{% macro date_unit(datepart) %}{{ return(datepart.lower().strip("' ").rstrip('s')) }}{% endmacro %}


{% macro dateadd(datepart, interval, from_date_or_timestamp) %}
  {{ return(adapter.dispatch('dateadd', 'dbt')(datepart, interval, from_date_or_timestamp)) }}
{% endmacro %}

{% macro default__dateadd(datepart, interval, from_date_or_timestamp) -%}
  ({{ from_date_or_timestamp }} + interval 1 {{ datepart }} * cast({{ interval }} as bigint))
{%- endmacro %}

{% macro mysql__dateadd(datepart, interval, from_date_or_timestamp) -%}
  {%- set unit = dbt.date_unit(datepart) -%}
  {%- set amount = '(' ~ interval ~ ')' ~ (' * 1000' if unit == 'millisecond' else '') -%}
  ({{ etl.to_timestamp(from_date_or_timestamp) }} + interval ({{ amount }}) {{ unit | replace('milli', 'micro') }})
{%- endmacro %}


{# The boundaries crossed, not the time elapsed. A week starts on Sunday. #}
{% macro datediff(first_date, second_date, datepart) %}
  {{ return(adapter.dispatch('datediff', 'dbt')(first_date, second_date, datepart)) }}
{% endmacro %}

{% macro default__datediff(first_date, second_date, datepart) -%}
  {%- set first, second = etl.to_timestamp(first_date), etl.to_timestamp(second_date) -%}
  {%- if datepart == 'week' -%}
    ((date_diff('day', {{ first }}, {{ second }}) + dayofweek({{ first }}) - dayofweek({{ second }})) // 7)
  {%- else -%}
    date_diff('{{ datepart }}', {{ first }}, {{ second }})
  {%- endif -%}
{%- endmacro %}

{% macro mysql__datediff(first_date, second_date, datepart) -%}
  {%- set unit = dbt.date_unit(datepart) -%}
  {%- if unit == 'week' -%}
    ((datediff({{ second_date }}, {{ first_date }}) + dayofweek({{ first_date }}) - dayofweek({{ second_date }})) div 7)
  {%- elif unit == 'millisecond' -%}
    (floor({{ etl.epoch_microseconds(second_date) }} / 1000) - floor({{ etl.epoch_microseconds(first_date) }} / 1000))
  {%- elif unit == 'microsecond' -%}
    timestampdiff(microsecond, {{ first_date }}, {{ second_date }})
  {%- else -%}
    timestampdiff({{ unit }}, {{ etl.truncate_time(unit, first_date) }}, {{ etl.truncate_time(unit, second_date) }})
  {%- endif -%}
{%- endmacro %}


{% macro date_trunc(datepart, date) %}{{ return(adapter.dispatch('date_trunc', 'dbt')(datepart, date)) }}{% endmacro %}
{% macro default__date_trunc(datepart, date) -%} date_trunc('{{ datepart }}', {{ date }}) {%- endmacro %}
{% macro mysql__date_trunc(datepart, date) -%} {{ etl.truncate_time(dbt.date_unit(datepart), date) }} {%- endmacro %}


{% macro last_day(date, datepart) %}{{ return(adapter.dispatch('last_day', 'dbt')(date, datepart)) }}{% endmacro %}
{% macro default__last_day(date, datepart) -%} {{ dbt.default_last_day(date, datepart) }} {%- endmacro %}
{% macro default_last_day(date, datepart) -%}
  cast({{ dbt.dateadd('day', -1, dbt.dateadd(datepart, 1, dbt.date_trunc(datepart, date))) }} as date)
{%- endmacro %}
