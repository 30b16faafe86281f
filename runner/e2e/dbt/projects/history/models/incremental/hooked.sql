{{ config(
  unique_key='id',
  pre_hook='{% if is_incremental() %} delete from {{ this }} where id = 4 {% endif %}',
  post_hook="update {{ this }} set plan = 'none' where plan is null",
) }}
select id, branch, name, plan, changed_at from {{ ref('members') }}
