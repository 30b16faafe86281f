select * from {{ ref('catalogue') }} join {{ ref('catalogue', v=1) }} using (id, title), {{ ref('shelf', 'labels') }}
