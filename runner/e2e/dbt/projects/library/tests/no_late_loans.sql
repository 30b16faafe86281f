{{ config(store_failures_as='view', alias='late') }}
select id from {{ ref('late_loans') }}
