{% macro noop_statement(name=none, message=none, code=none, rows_affected=none, res=none) -%}
  {%- do caller() -%}
  {%- if name is not none %}{% do store_raw_result(name, message, code, rows_affected, res) %}{% endif -%}
{%- endmacro %}

{% macro set_sql_header(config) -%}
  {%- do config.set('sql_header', caller()) -%}
{%- endmacro %}

{# A model's own hooks are run by the runner, so `pre_hooks` and `post_hooks` are empty in a materialization. #}
{% macro run_hooks(hooks, inside_transaction=true) -%}
  {%- for hook in hooks if hook.get('transaction', true) == inside_transaction -%}
    {%- do run_query(render(hook.get('sql'))) -%}
  {%- endfor -%}
{%- endmacro %}

{% macro should_store_failures() -%}
  {%- do return(config.get('store_failures', flags.STORE_FAILURES)) -%}
{%- endmacro %}
