seeds:
  - name: member_log
    columns:
      - name: id
        data_tests:
          - unique: { config: { severity: warn } }
          - unique: { name: unique_on_one_day, config: { where: day = 1 } }
          - relationships: { arguments: { to: ref('samples'), field: id }, config: { severity: warn } }
      - name: plan
        data_tests:
          - not_null: { config: { error_if: "> 2", warn_if: "> 1" } }
          - accepted_values: { arguments: { values: [basic, "it''s"] }, config: { severity: warn } }
  - name: samples
    columns:
      - name: flag
        data_tests:
          - accepted_values: { arguments: { values: [true] }, config: { severity: warn } }
      - name: id
        data_tests:
          - accepted_values: { arguments: { values: [1, 2, 3, 4], quote: false } }
