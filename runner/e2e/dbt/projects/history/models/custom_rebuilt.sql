{{ config(materialized='rebuilt', post_hook="delete from {{ this }} where id = 1") }}
select id, name from {{ ref('members') }}
