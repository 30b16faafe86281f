select id, title from {{ ref('books') }}
