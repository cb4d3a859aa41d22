version: "2"

run:
  timeout: 10m
  tests: true
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    # The table of imports in docs/architecture.md.
    depguard:
      rules:
        graph:
          list-mode: lax
          files: ["${config-path}/graph/*.go", "${config-path}/graph/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        shared:
          list-mode: lax
          files: ["${config-path}/shared/*.go", "${config-path}/shared/*/*.go", "!$test"]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        partition:
          list-mode: lax
          files: ["${config-path}/partition/*.go", "${config-path}/partition/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        dvr:
          list-mode: lax
          files: ["${config-path}/dvr/*.go", "${config-path}/dvr/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/internal/kernel, github.com/tidegraph/tidegraph/internal/rowset, github.com/tidegraph/tidegraph/internal/dijkstra]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        recombine:
          list-mode: lax
          files: ["${config-path}/recombine/*.go", "${config-path}/recombine/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        algorithms:
          list-mode: lax
          files: ["${config-path}/algorithms/*.go", "${config-path}/algorithms/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        cluster:
          list-mode: lax
          files: ["${config-path}/cluster/*.go", "${config-path}/cluster/*/*.go", "!$test"]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
    nolintlint:
      allow-unused: true # some findings exist on one platform only
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: error-return
        - name: error-naming
        - name: receiver-naming

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
