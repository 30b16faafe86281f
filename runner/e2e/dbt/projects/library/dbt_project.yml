name: library
version: "1.0.0"
config-version: 2
profile: shop
require-dbt-version: [">=1.8.0", "<3.0.0"]
packages-install-path: vendor
clean-targets: [target]
dispatch:
  - macro_namespace: shelf
    search_order: [library, shelf]
vars:
  fine_per_day: 0.25
  shelf:
    label: vendored
on-run-start:
  - create table if not exists main.audit (event varchar)
  - "{% if execute %}{% do graph.setdefault('notes', []).append(builtins.ref.config.project_name) %}{% endif %}"
on-run-end:
  - "insert into main.audit values ('{{ graph.get('notes', []) | join }}')"
  - "insert into main.audit values ('{{ schemas | sort | join(' ') }}')"
seeds:
  library:
    +schema: raw
    books:
      +column_types: { isbn: varchar, price: "decimal(6, 2)" }
    readers:
      +delimiter: ";"
models:
  +persist_docs: { relation: true, columns: true }
  library:
    staging:
      +schema: staging
      +tags: [early]
    marts:
      +materialized: table
      +post-hook: "insert into main.audit values ('{{ this.identifier }} ' || (select count(*) from {{ this }}))"
data_tests:
  library:
    +severity: warn
