# MySQL and MariaDB for trying the `prd` target or running the tests with Docker; see docs/mysql.md.
# This file has not been run: the project's own tests start their servers with `npm run services`.
services:
  mysql:
    image: mysql:8.4
    command: --local-infile=1
    environment:
      MYSQL_ROOT_PASSWORD: etl-root
      MYSQL_DATABASE: etl
      MYSQL_USER: etl
      MYSQL_PASSWORD: etl-local
    ports:
      - 127.0.0.1:33308:3306
  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_ROOT_PASSWORD: etl-root
      MARIADB_DATABASE: etl
      MARIADB_USER: etl
      MARIADB_PASSWORD: etl-local
    ports:
      - 127.0.0.1:33306:3306
