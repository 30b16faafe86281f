select
  {{ dbt.listagg('words', "'|'", 'order by id desc') }} as listed,
  {{ dbt.listagg('words', "','", 'order by id', 2) }} as first_two,
  {{ dbt.bool_or('flag') }} as has_flag,
  {{ dbt.any_value('id - id') }} as zero
from {{ ref('samples') }}
