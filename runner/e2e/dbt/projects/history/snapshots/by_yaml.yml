snapshots:
  - name: by_plan
    relation: ref('members')
    config:
      unique_key: [branch, id]
      strategy: check
      check_cols: [plan]
      hard_deletes: invalidate
      dbt_valid_to_current: "cast('9999-12-31' as date)"
      snapshot_meta_column_names: { dbt_valid_from: starts_at, dbt_valid_to: ends_at }
    columns:
      - name: dbt_scd_id
        data_tests: [unique, not_null]
  - name: by_name_and_time
    relation: ref('members')
    config:
      unique_key: id
      strategy: check
      check_cols: [name, plan]
      updated_at: changed_at
      hard_deletes: new_record
