{{ config(materialized='table_function', parameters=['who'], persist_docs={'relation': false, 'columns': false}) }}
select * from {{ ref('stg_loans') }} where reader_id = who
