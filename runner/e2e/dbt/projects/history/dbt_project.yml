# Built once for each value of `day`. Its SQL is valid on DuckDB and on MySQL.
name: history
profile: shop
vars:
  day: 1
models:
  history:
    +materialized: table
    incremental:
      +materialized: incremental
