{# A merge with dbt-duckdb's settings: conditions, expressions, and whole clauses. #}
{% macro get_merge_sql(target, source, unique_key, dest_columns, incremental_predicates=none) %}
  {{ return(adapter.dispatch('get_merge_sql', 'dbt')(target, source, unique_key, dest_columns, incremental_predicates)) }}
{% endmacro %}

{% macro default__get_merge_sql(target, source, unique_key, dest_columns, incremental_predicates=none) -%}
  {%- set clauses = config.get('merge_clauses') or {} -%}
  {%- set update = {'action': 'update', 'mode': 'explicit', 'condition': config.get('merge_update_condition'), 'update': dbt.merge_update_settings()} -%}
  {%- set insert = {'action': 'insert', 'condition': config.get('merge_insert_condition')} -%}
  merge into {{ target }} as DBT_INTERNAL_DEST
  using {{ source }} as DBT_INTERNAL_SOURCE
  on {{ dbt.merge_condition(config.get('merge_on_using_columns') or unique_key, incremental_predicates) }}
  {%- for clause in clauses.get('when_matched', [update]) %}
  when matched {{ dbt.merge_clause(clause, dest_columns) }}
  {%- endfor %}
  {%- for clause in clauses.get('when_not_matched', [insert]) %}
  when not matched {{ 'by ' ~ clause.get('by') if clause.get('by') }} {{ dbt.merge_clause(clause, dest_columns) }}
  {%- endfor %}
{%- endmacro %}

{# MySQL has no merge. The rows to insert are set aside first, since the update may change what matches. #}
{% macro mysql__get_merge_sql(target, source, unique_key, dest_columns, incremental_predicates=none) -%}
  {%- if config.get('merge_clauses') -%}
    {%- do exceptions.raise_compiler_error('merge_clauses needs the MERGE statement, which MySQL lacks') -%}
  {%- endif -%}
  {%- set matches = dbt.merge_condition(config.get('merge_on_using_columns') or unique_key, incremental_predicates) -%}
  drop temporary table if exists etl_unmatched;
  create temporary table etl_unmatched as select * from {{ source }} as DBT_INTERNAL_SOURCE
  where not exists (select 1 from {{ target }} as DBT_INTERNAL_DEST where {{ matches }})
    {{ dbt.merge_guard(config.get('merge_insert_condition')) }};
  update {{ target }} as DBT_INTERNAL_DEST join {{ source }} as DBT_INTERNAL_SOURCE
    on {{ matches }} {{ dbt.merge_guard(config.get('merge_update_condition')) }}
  set {{ dbt.merge_assignments(dbt.merge_update_settings(), dest_columns, 'DBT_INTERNAL_DEST.') }};
  {{ dbt.get_insert_into_sql(target, 'etl_unmatched', dest_columns) }};
  drop temporary table etl_unmatched
{%- endmacro %}

{% macro merge_update_settings() %}
  {{ return({
    'include': config.get('merge_update_columns'),
    'exclude': config.get('merge_exclude_columns'),
    'set_expressions': config.get('merge_update_set_expressions'),
  }) }}
{% endmacro %}

{% macro merge_guard(condition) -%}
  {% for each in etl.as_list(condition or []) %} and ({{ each }}){% endfor %}
{%- endmacro %}

{% macro merge_assignments(update, dest_columns, prefix='') %}
  {% set expressions = update.get('set_expressions') or {} %}
  {% set computed = expressions | map('lower') | list %}
  {% set assignments = [] %}
  {% for name, expression in expressions.items() %}{% do assignments.append(prefix ~ name ~ ' = ' ~ expression) %}{% endfor %}
  {% for name in dbt.get_merge_update_columns(update.get('include'), update.get('exclude'), dest_columns)
    if name | lower | trim('"`') not in computed %}
    {% do assignments.append(prefix ~ name ~ ' = DBT_INTERNAL_SOURCE.' ~ name) %}
  {% endfor %}
  {{ return(assignments | join(', ')) }}
{% endmacro %}

{% macro merge_clause(clause, dest_columns) -%}
  {%- set action, mode = clause.get('action'), clause.get('mode') -%}
  {%- do etl.require_one_of('the action of a merge clause', action, ['update', 'insert', 'delete', 'do_nothing', 'error']) -%}
  {{ dbt.merge_guard(clause.get('condition')) }} then
  {% if mode == 'by_position' -%} {{ action }} by position
  {%- elif action == 'update' and clause.get('set_expressions') -%} update set {{ dbt.merge_assignments(clause, []) }}
  {%- elif action == 'update' -%}
    update set {{ dbt.merge_assignments(clause.get('update', {}) if mode == 'explicit' else {}, dest_columns) }}
  {%- elif action == 'insert' and mode == 'explicit' -%}
    insert ({{ clause['insert']['columns'] | join(', ') }}) values ({{ clause['insert']['values'] | join(', ') }})
  {%- elif action == 'insert' -%}
    {%- set names = dbt.get_merge_update_columns(none, none, dest_columns) -%}
    insert ({{ names | join(', ') }}) values (DBT_INTERNAL_SOURCE.{{ names | join(', DBT_INTERNAL_SOURCE.') }})
  {%- elif action == 'error' -%} error {{ etl.text_literal(clause.error_message) if clause.get('error_message') }}
  {%- else -%} {{ action | replace('_', ' ') }}
  {%- endif -%}
{%- endmacro %}
