name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: debian:12
      # Docker's default filter refuses setarch -R, which ThreadSanitizer needs. The leak detector
      # uses ptrace.
      options: --security-opt seccomp=unconfined --cap-add SYS_PTRACE
    steps:
      - uses: actions/checkout@v4
      # It installs the packages that it needs.
      - run: .ci/run
