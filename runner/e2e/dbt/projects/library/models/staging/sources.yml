version: 2
sources:
  - name: desk
    meta: { external_location: "data/{name}.csv" }
    tables:
      - name: loans
        columns:
          - name: id
            tests: [unique]
