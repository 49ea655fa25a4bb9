name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm # .ci/run installs the browsers from Debian's packages.
      options: --init --shm-size=2g
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - run: .venv/bin/lcviz course build/site/course # Beside the manual
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: build/site

  # Every week: all tests, on the newest versions that pyproject.toml allows, and on those beyond its upper bounds.
  newest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    strategy:
      fail-fast: false
      matrix:
        bounds: [kept, lifted]
    runs-on: ubuntu-latest
    container:
      image: python:3.15-bookworm
      options: --init --shm-size=2g
    timeout-minutes: 45
    env:
      LCVIZ_UNPINNED: "1"
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - if: matrix.bounds == 'lifted'
        run: sed -i -E 's/,<[0-9.]+"/"/' pyproject.toml
      - run: .ci/run --all

  # Every week: the tests that need no browser, on the oldest versions that pyproject.toml allows.
  oldest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      # Only our own requirements are pinned. What they need, and the tools of the tests, are as new as can be.
      - run: |
          rm constraints.txt
          uv pip compile pyproject.toml --extra dask --resolution lowest-direct --no-deps -o constraints.txt
      - run: python run.py test -q --ignore tests/browser --ignore tests/scripts --ignore tests/test_site.py

  library:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python run.py test -q tests/core tests/data tests/estimators tests/cli tests/test_docstrings.py
