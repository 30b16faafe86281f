version: 2
groups:
  - { name: desk, owner: { name: Front desk } }
exposures:
  - { name: notice_board, type: dashboard, owner: { name: Front desk }, depends_on: [ref('fines')] }
models:
  - name: fines
    description: One row for each reader who's late.
    config: { group: desk, access: public }
    columns:
      - { name: total, description: "{{ doc('fine') }}" }
  - name: stg_loans
    columns:
      - name: book_id
        description: The book.
        data_tests:
          - relationships:
              arguments: { to: ref('books'), field: id }
              config: { store_failures: true }
      - name: days_late
        tests:
          - at_most: { limit_value: "{{ var('fine_per_day') * 8 }}" }
          - shelf.is_even: { config: { fail_calc: "coalesce(sum(days_late), 0)", limit: 5 } }
  - name: reader_card
    config: { contract: { enforced: true } }
    constraints:
      - { type: primary_key, columns: [id] }
    columns:
      - { name: id, data_type: int, constraints: [{ type: not_null }, { type: check, expression: id > 0 }] }
      - { name: name, data_type: string }
      - { name: invited_by, data_type: integer }
  - name: catalogue
    latest_version: 2
    columns:
      - { name: id, data_tests: [unique] }
    versions: [{ v: 1 }, { v: 2 }]
  - name: breaks_contract
    config: { materialized: table, contract: { enforced: true } }
    columns: [{ name: id, data_type: int }]
  - name: breaks_constraint
    config: { materialized: table, contract: { enforced: true } }
    columns: [{ name: id, data_type: int, constraints: [{ type: check, expression: id > 0 }] }]
unit_tests:
  - name: fines_follow_the_rate
    model: stg_loans
    overrides: { vars: { fine_per_day: 2 } }
    given:
      - input: source('desk', 'loans')
        format: sql
        rows: select 1 as id, 3 as days_late
    expect:
      format: csv
      rows: |
        id,fine
        1,6
  - name: cards_keep_their_names
    model: reader_card
    given:
      - input: ref('readers')
        rows: [{ id: 7, name: "D'Arcy" }]
    expect:
      rows: [{ id: 7, name: "D'Arcy", invited_by: null }]
