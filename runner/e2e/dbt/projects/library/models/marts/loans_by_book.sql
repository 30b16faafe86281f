{% set ids = run_query('select id from ' ~ ref('books') ~ ' order by id').columns[0].values() if execute else [] %}
-- depends_on: {{ ref('books') }}
select reader_id
{%- for id in ids %}, count(*) filter (book_id = {{ id }}) as book_{{ id }}{% endfor %}
from {{ ref('stg_loans') }} group by 1
