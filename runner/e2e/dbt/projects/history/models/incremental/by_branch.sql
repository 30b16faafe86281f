{{ config(incremental_strategy='delete+insert', unique_key=['branch'], on_schema_change='append_new_columns') }}
select * from {{ ref('members') }}
