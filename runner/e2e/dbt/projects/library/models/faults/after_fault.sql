select * from {{ ref('breaks_contract') }}
