name: starter
profile: starter

models:
  starter:
    staging:
      +materialized: view
    marts:
      +materialized: table
