{{ config(alias='reader_fines', sql_header='create or replace temporary macro doubled(x) as x * 2;') }}
with recursive steps(n) as (select 1 union all select n + 1 from steps where n < 2)
select reader_id, n, doubled(sum(fine)) as total from {{ ref('late_loans') }}, steps group by all
