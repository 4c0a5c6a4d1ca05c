name: Test and build the book

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  book:
    runs-on: ubuntu-latest # has Chrome, which the browser tests find on PATH
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make lint
      - run: make test
      - run: make book
      - uses: actions/upload-artifact@v4
        with:
          name: book
          path: _build/html
      - run: make browser-test
