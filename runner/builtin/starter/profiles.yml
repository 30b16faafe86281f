starter:
  target: dev
  outputs:
    dev:
      type: duckdb
      path: warehouse.duckdb
    prd:
      type: mysql
      url: "{{ env_var('ETL_MYSQL_URL') }}" # mysql://user:password@host:3306/database
