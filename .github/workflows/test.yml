name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "0 5 * * 1"  # a new release of a dependency can drop a wheel with no change here

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Windows, os: windows-latest, python: "3.13" }
          - { name: Intel Mac, os: macos-15-intel, python: "3.13" }
          - { name: Apple silicon, os: macos-latest, python: "3.13" }
          - { name: Linux, os: ubuntu-latest, python: "3.11" }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install as a user does
        run: python -m pip install .
      - run: wabah analyze ebola-media --report ebola-report.html
      - name: Install what the tests need
        run: python -m pip install --prefer-binary -e ".[test]"
      - run: python -m pytest -n auto

  wheels:
    name: Wheels for every system
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install packaging
      - run: python .ci/wheels.py
