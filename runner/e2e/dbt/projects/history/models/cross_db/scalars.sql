select id,
{% for part in ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'] %}
  {{ dbt.datediff('first_at', 'second_at', part) }} as {{ part }}s_between,
  {{ dbt.dateadd(part, 'id - 1', 'first_at') }} as {{ part }}s_later,
  {{ dbt.date_trunc(part, 'second_at') }} as {{ part }}_start,
{% endfor %}
{% for part in ['year', 'quarter', 'month', 'week'] %}
  {{ dbt.last_day('first_at', part) }} as {{ part }}_end,
{% endfor %}
{% for part in [1, 2, 4, -1] %}
  {{ dbt.split_part('words', "','", part) }} as part_{{ loop.index }},
{% endfor %}
  {{ dbt.date(2024, 2, 29) }} as leap_day,
  {{ dbt.concat(['words', "'!'"]) }} as joined,
  {{ dbt.hash('id') }} as hashed,
  {{ dbt.length('words') }} as letters,
  {{ dbt.position("'c'", 'words') }} as place,
  {{ dbt.replace('words', "'a'", "'A'") }} as replaced,
  {{ dbt.right('words', 2) }} as ending,
  {{ dbt.string_literal(dbt.escape_single_quotes("it's")) }} as quoted,
  {{ dbt.cast('id', dbt.type_string()) }} as as_text,
  {{ dbt.cast('id', dbt.type_float()) }} as as_float,
  {{ dbt.cast('id', dbt.type_bigint()) }} as as_bigint,
  {{ dbt.safe_cast('amount', dbt.type_int()) }} as safe_integer,
  {{ dbt.safe_cast('amount', dbt.type_numeric()) }} as safe_numeric,
  {{ dbt.safe_cast('amount', 'date') }} as safe_date,
  {{ dbt.cast_bool_to_text('flag') }} as flag_text
from {{ ref('samples') }}
