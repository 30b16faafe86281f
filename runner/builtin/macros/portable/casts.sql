{# The to_ macros convert values that are known to fit. The try_ macros read text, and give NULL when it does not. #}

{% macro to_double(value) -%}
  {{- adapter.dispatch('to_double', 'etl')(value) -}}
{%- endmacro %}

{% macro default__to_double(value) -%} cast({{ value }} as double) {%- endmacro %}

{# MySQL has no cast to double before 8.0.17. #}
{% macro mysql__to_double(value) -%} (({{ value }}) + 0e0) {%- endmacro %}


{% macro to_integer(value) -%}
  {{- adapter.dispatch('to_integer', 'etl')(value) -}}
{%- endmacro %}

{% macro default__to_integer(value) -%} cast({{ value }} as bigint) {%- endmacro %}

{% macro mysql__to_integer(value) -%} cast({{ value }} as signed) {%- endmacro %}


{% macro to_timestamp(value) -%}
  {{- adapter.dispatch('to_timestamp', 'etl')(value) -}}
{%- endmacro %}

{% macro default__to_timestamp(value) -%} cast({{ value }} as timestamp) {%- endmacro %}

{% macro mysql__to_timestamp(value) -%} cast({{ value }} as datetime(6)) {%- endmacro %}


{% macro to_text(value) -%}
  {{- adapter.dispatch('to_text', 'etl')(value) -}}
{%- endmacro %}

{% macro default__to_text(value) -%} cast({{ value }} as varchar) {%- endmacro %}

{% macro mysql__to_text(value) -%} cast({{ value }} as char) {%- endmacro %}


{#
  A pattern decides what converts, so that all engines accept the same text, and so that MySQL never meets a bad value:
  inside `create table` its warning would be an error.
#}
{% macro try_integer(text) -%}
  case when {{ etl.regex_matches(text, '^ *[-+]?0*[0-9]{1,19} *\\z') }} then
    case when cast(trim({{ text }}) as decimal(19, 0)) between -9223372036854775808 and 9223372036854775807
      then {{ etl.to_integer('trim(' ~ text ~ ')') }} end
  end
{%- endmacro %}

{% macro try_double(text) -%}
  case when {{ etl.regex_matches(text, '^ *[-+]?([0-9]{1,100}([.][0-9]*)?|[.][0-9]+)([eE][-+]?0*1?[0-9]{1,2})? *\\z') }}
    then {{ etl.to_double('trim(' ~ text ~ ')') }} end
{%- endmacro %}

{% macro try_date(text) -%}
  case when {{ etl.regex_matches(text, '^ *' ~ etl.date_pattern() ~ ' *\\z') }} then cast(trim({{ text }}) as date) end
{%- endmacro %}

{% macro try_timestamp(text) -%}
  {%- set time = '([ T]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?Z?)?' -%}
  {#- The first 26 characters end at the microsecond, beyond which one engine rounds and another cuts. -#}
  case when {{ etl.regex_matches(text, '^ *' ~ etl.date_pattern() ~ time ~ ' *\\z') }}
    then {{ etl.to_timestamp("left(replace(trim(" ~ text ~ "), 'Z', ''), 26)") }} end
{%- endmacro %}

{# The days of the years 1000 to 9999, as YYYY-MM-DD. #}
{% macro date_pattern() -%}
  {%- set any_year = '[1-9][0-9]{3}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)' -%}
  {%- set leap_day = '([1-9][0-9](0[48]|[2468][048]|[13579][26])|([2468][048]|[13579][26])00)-02-29' -%}
  ({{ any_year }}|{{ leap_day }})
{%- endmacro %}
