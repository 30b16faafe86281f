{{ config(materialized='external', location='data/by_reader', options={'partition_by': 'reader_id', 'overwrite_or_ignore': true}) }}
select * from {{ ref('stg_loans') }}
