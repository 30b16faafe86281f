# A GitHub Actions workflow for a project that has etl in its package.json. Copy it to .github/workflows/.
name: data tests

on: [push, pull_request]

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      # Builds a throwaway DuckDB warehouse, and exits with 1 if a model or a test fails.
      - run: npx etl build --junit target/junit.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: |
            target/junit.xml
            target/run_results.json
