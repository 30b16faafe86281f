{{ config(materialized='external', location='data/books.csv.gz', delimiter='|') }}
select id, title, published_on from {{ ref('as_parquet') }}
