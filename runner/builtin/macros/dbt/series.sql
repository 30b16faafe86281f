{# A query with the numbers from 1 to `upper_bound`, as generated_number. #}
{% macro generate_series(upper_bound) %}{{ return(adapter.dispatch('generate_series', 'dbt')(upper_bound)) }}{% endmacro %}

{% macro default__generate_series(upper_bound) %}
  select generated_number from generate_series(1, {{ upper_bound }}) as etl_series (generated_number)
{% endmacro %}

{% macro mysql__generate_series(upper_bound) %}
  with recursive etl_series (generated_number) as (
    select cast(1 as decimal(18, 0)) union all select generated_number + 1 from etl_series where generated_number < {{ upper_bound }}
  )
  select cast(generated_number as signed) as generated_number from etl_series where generated_number <= {{ upper_bound }}
{% endmacro %}


{# The least n from 1 for which 2^n reaches `upper_bound`. #}
{% macro get_powers_of_two(upper_bound) %}
  {% if upper_bound <= 0 %}{% do exceptions.raise_compiler_error('upper bound must be positive') %}{% endif %}
  {% for power in range(1, 100) if 2 ** power >= upper_bound %}{{ return(power) }}{% endfor %}
{% endmacro %}


{% macro get_intervals_between(start_date, end_date, datepart) %}
  {{ return(adapter.dispatch('get_intervals_between', 'dbt')(start_date, end_date, datepart)) }}
{% endmacro %}

{% macro default__get_intervals_between(start_date, end_date, datepart) %}
  {% set query = 'select ' ~ dbt.datediff(start_date, end_date, datepart) %}
  {{ return(run_query(query).rows[0][0] if execute else 1) }}
{% endmacro %}


{# A query with a row for each period from `start_date` up to, but without, `end_date`, as date_<datepart>. #}
{% macro date_spine(datepart, start_date, end_date) %}
  {{ return(adapter.dispatch('date_spine', 'dbt')(datepart, start_date, end_date)) }}
{% endmacro %}

{% macro default__date_spine(datepart, start_date, end_date) %}
  select date_{{ datepart }}
  from (
    select {{ dbt.dateadd(datepart, 'generated_number - 1', start_date) }} as date_{{ datepart }}
    from ({{ dbt.generate_series(dbt.get_intervals_between(start_date, end_date, datepart)) }}) as etl_numbers
  ) as etl_periods
  where date_{{ datepart }} <= {{ end_date }}
{% endmacro %}
