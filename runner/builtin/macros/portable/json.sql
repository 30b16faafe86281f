{# The scalar at a path such as $.a.b[0], as text. NULL for anything else, and for a document that is not JSON. #}
{% macro json_text(document, path) -%}
  case when {{ adapter.dispatch('json_valid', 'etl')(document) }} then {{ adapter.dispatch('json_text', 'etl')(document, etl.text_literal(path)) }} end
{%- endmacro %}

{% macro default__json_valid(document) -%} json_valid({{ document }}) {%- endmacro %}

{% macro default__json_text(document, path) -%}
  case when json_type({{ document }}, {{ path }}) not in ('NULL', 'OBJECT', 'ARRAY')
    then json_extract_string({{ document }}, {{ path }}) end
{%- endmacro %}

{% macro mysql__json_text(document, path) -%}
  case when json_type(json_extract({{ document }}, {{ path }})) not in ('NULL', 'OBJECT', 'ARRAY')
    then cast(json_unquote(json_extract({{ document }}, {{ path }})) as char) end
{%- endmacro %}


{% macro json_number(document, path) -%}
  {{- etl.try_double(etl.json_text(document, path)) -}}
{%- endmacro %}
