seeds:
  - name: valid_ranges
    description: The values that count as valid in the fields pipeline. Both ends are included.
    config:
      tags: [fields]
      column_types: { min_value: double, max_value: double }
    data_tests:
      - expression_is_true: { expression: min_value <= max_value }
    columns:
      - { name: measure, data_tests: [unique, not_null] }
      - { name: min_value, data_tests: [not_null] }
      - { name: max_value, data_tests: [not_null] }

  - name: performance_grades
    description: A field gets the best grade whose min_score its validity score reaches.
    config:
      tags: [fields]
      column_types: { min_score: double }
    columns:
      - { name: grade, data_tests: [unique, not_null] }
      - { name: min_score, data_tests: [unique, not_null] }

  - name: aqi_bands
    description: A reading is in the lowest band whose max_pm2_5 it does not exceed. The last band has no limit.
    config:
      tags: [air]
      column_types: { max_pm2_5: double }
    columns:
      - { name: aqi_category, data_tests: [unique, not_null] }
      - { name: max_pm2_5, data_tests: [unique] }
