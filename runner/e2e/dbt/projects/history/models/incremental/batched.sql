{{ config(incremental_strategy='microbatch', event_time='changed_at', batch_size='day', begin='2024-01-01') }}
select id, changed_at,
  (select count(*) from {{ ref('members') }}) as in_batch,
  (select count(*) from {{ ref('members').render() }}) as in_all,
  '{{ model.batch.id if model.batch }}' as batch_id
from {{ ref('members') }}
