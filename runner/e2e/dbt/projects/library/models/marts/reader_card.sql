select name, id, invited_by from {{ ref('readers') }}
