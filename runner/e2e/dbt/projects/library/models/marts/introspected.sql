{% set books = ref('books') %}
{% set found = adapter.get_relation(books.database, books.schema, books.identifier) %}
{% for column in adapter.get_columns_in_relation(books) %}
select '{{ column.name }}' as name, '{{ column.data_type }}' as type, {{ column.is_string() }} as is_text,
  '{{ found.type }}' as kind, '{{ get_columns_in_query("select 1 as a, 2 as b") | join("+") }}' as names,
  '{{ shelf.greeting() }}' as greeting, '{{ tojson({"a": [1, none]}) }}' as json,
  '{{ modules.datetime.date(2024, 2, 28) + modules.datetime.timedelta(days=loop.index) }}' as day,
  '{{ modules.re.sub("_(.)", "-\\1", column.name) }}' as dashed,
  {{ dbt.array_concat(dbt.array_append(dbt.array_construct([1]), 2), dbt.array_construct([])) }} as list
{{ 'union all' if not loop.last }}
{% endfor %}
