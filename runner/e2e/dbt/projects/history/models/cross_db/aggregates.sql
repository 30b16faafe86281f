select
  {{ dbt.listagg('words', "'|'", 'order by id desc') }} as listed,
  {{ dbt.listagg('words', "','", 'order by id', 2) }} as first_two,
  {{ dbt.bool_or('flag') }} as has_flag,
  {{ dbt.any_value('case when id = 2 then words end') }} as second_words
from {{ ref('samples') }}
