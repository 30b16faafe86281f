{{ config(
  post_hook=['alter table {{ this }} add primary key (id)', after_commit("insert into main.audit values ('committed')")],
) }}
select id, title from {{ ref('books') }}
