{{ config(unique_key='id', on_schema_change='sync_all_columns') }}
select id, {{ 'name' if var('day') == 1 else 'plan' }} from {{ ref('members') }}
