select sum(total) from {{ ref('fines') }}
