{{ config(event_time='changed_at') }}
select id, branch, name, plan, changed_at {% if var('day') > 2 %}, id * 10 as points {% endif %}
from {{ ref('member_log') }}
where day = {{ var('day') }}
