{# Stops with an error unless `value` is one of `choices`. Renders nothing. #}
{% macro require_one_of(what, value, choices) -%}
  {%- if value not in choices -%}
    {%- do exceptions.raise_compiler_error(what ~ " must be one of " ~ choices | join(', ') ~ ", not '" ~ value ~ "'") -%}
  {%- endif -%}
{%- endmacro %}

{# An argument that takes one expression or a list of them, as a list. #}
{% macro as_list(value) -%}
  {%- do return([value] if value is string else value) -%}
{%- endmacro %}
