{# A pattern is a template string, not SQL. On MySQL `(?-i)` keeps it case-sensitive under any collation. #}

{% macro regex_matches(text, pattern) -%}
  {{- adapter.dispatch('regex_matches', 'etl')(text, pattern) -}}
{%- endmacro %}

{% macro default__regex_matches(text, pattern) -%}
  regexp_matches({{ text }}, {{ etl.text_literal(pattern) }})
{%- endmacro %}

{% macro mysql__regex_matches(text, pattern) -%}
  (({{ text }}) regexp {{ etl.text_literal('(?-i)' ~ pattern) }})
{%- endmacro %}


{# The first match. NULL when there is none, or when it is empty. #}
{% macro regex_extract(text, pattern) -%}
  nullif({{ adapter.dispatch('regex_extract', 'etl')(text, pattern) }}, '')
{%- endmacro %}

{% macro default__regex_extract(text, pattern) -%}
  regexp_extract({{ text }}, {{ etl.text_literal(pattern) }})
{%- endmacro %}

{# Before 8.0.17 MySQL's regular expressions answer in UTF-16. #}
{% macro mysql__regex_extract(text, pattern) -%}
  cast(regexp_substr({{ text }}, {{ etl.text_literal('(?-i)' ~ pattern) }}) as char)
{%- endmacro %}


{# Replaces every match by plain text. MySQL and MariaDB disagree on how to name a group, so there is no way to. #}
{% macro regex_replace(text, pattern, replacement) -%}
  {{- adapter.dispatch('regex_replace', 'etl')(text, pattern, replacement | replace('\\', '\\\\')) -}}
{%- endmacro %}

{% macro default__regex_replace(text, pattern, replacement) -%}
  regexp_replace({{ text }}, {{ etl.text_literal(pattern) }}, {{ etl.text_literal(replacement) }}, 'g')
{%- endmacro %}

{# Early MySQL 8 crashes when regexp_replace is given empty text. #}
{% macro mysql__regex_replace(text, pattern, replacement) -%}
  case when length({{ text }}) = 0 then {{ etl.to_text(text) }} else
    cast(regexp_replace({{ text }}, {{ etl.text_literal('(?-i)' ~ pattern) }},
      {{ etl.text_literal(replacement | replace('$', '\\$')) }}) as char)
  end
{%- endmacro %}
