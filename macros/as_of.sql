{#
  A query of one row, with the column as_of: the moment that the var of that name stands for.
  `events` are the pipeline's models, and the newest value in their column `timestamp` is the meaning of latest.
#}
{% macro select_as_of(events, timestamp) -%}
  {%- set choice = (var('as_of', '') or ('now' if target.streams.live else 'latest')) | string -%}
  {%- if choice == 'latest' -%}
    select max(newest) as as_of
    from (
      {%- for relation in events %}
      select max({{ timestamp }}) as newest from {{ relation }} {{ 'union all' if not loop.last }}
      {%- endfor %}
    ) as newest_events
  {%- else -%}
    {%- set moment = run_started_at if choice == 'now' else parse_as_of(choice) -%}
    {%- for relation in events %}
    -- depends_on: {{ relation }}
    {%- endfor %}
    select {{ to_timestamp(text_literal(moment.strftime('%Y-%m-%d %H:%M:%S.%f'))) }} as as_of
  {%- endif -%}
{%- endmacro %}

{% macro parse_as_of(text) -%}
  {%- set time = '([ T]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,6})?)?(Z|[-+][0-9]{2}:[0-9]{2})?)?' -%}
  {%- if not modules.re.fullmatch(etl.date_pattern() ~ time, text) -%}
    {%- do exceptions.raise_compiler_error(
      "the var as_of must be now, latest or a timestamp such as 2025-01-15T14:30:00+01:00, not '" ~ text ~ "'") -%}
  {%- endif -%}
  {%- set moment = modules.datetime.datetime.fromisoformat(text | replace('Z', '+00:00')) -%}
  {%- do return(moment.astimezone(modules.pytz.utc) if moment.tzinfo else moment) -%}
{%- endmacro %}
