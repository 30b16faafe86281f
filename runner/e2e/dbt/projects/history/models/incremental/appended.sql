{{ config(incremental_strategy='append') }}
select id, changed_at from {{ ref('members') }}
{% if is_incremental() %} where changed_at > (select max(changed_at) from {{ this }}) {% endif %}
