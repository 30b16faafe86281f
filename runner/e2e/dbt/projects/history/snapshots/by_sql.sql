{% snapshot by_time %}
{{ config(unique_key='id', strategy='timestamp', updated_at='changed_at') }}
select * from {{ ref('members') }}
{% endsnapshot %}

{% snapshot by_time_invalidated %}
{{ config(unique_key="concat(branch, '-', id)", strategy='timestamp', updated_at='changed_at', invalidate_hard_deletes=true) }}
select * from {{ ref('members') }} -- a closing comment
{% endsnapshot %}

{% snapshot by_all_columns %}
{{ config(unique_key='id', strategy='check', check_cols='all', hard_deletes='new_record') }}
select * from {{ ref('members') }}
{% endsnapshot %}
