select id, title, price from {{ ref('books') }}
