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
    # The order of imports in docs/architecture.md. Each room of internal/ may import only the rooms after it, and the libraries.
    depguard:
      rules:
        front:
          list-mode: lax
          files: ["${config-path}/internal/front/**", "!$test"]
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal/testing, desc: see docs/architecture.md}
        app:
          list-mode: lax
          files: ["${config-path}/internal/app/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/app
            - github.com/tidegraph/tidegraph/internal/session
            - github.com/tidegraph/tidegraph/internal/analysis
            - github.com/tidegraph/tidegraph/internal/sums
            - github.com/tidegraph/tidegraph/internal/wire
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        session:
          list-mode: lax
          files: ["${config-path}/internal/session/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/session
            - github.com/tidegraph/tidegraph/internal/analysis
            - github.com/tidegraph/tidegraph/internal/sums
            - github.com/tidegraph/tidegraph/internal/wire
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        analysis:
          list-mode: lax
          files: ["${config-path}/internal/analysis/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/analysis
            - github.com/tidegraph/tidegraph/internal/sums
            - github.com/tidegraph/tidegraph/internal/wire
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        sums:
          list-mode: lax
          files: ["${config-path}/internal/sums/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/sums
            - github.com/tidegraph/tidegraph/internal/wire
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        wire:
          list-mode: lax
          files: ["${config-path}/internal/wire/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/wire
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        updater:
          list-mode: lax
          files: ["${config-path}/internal/updater/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/updater
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        search:
          list-mode: lax
          files: ["${config-path}/internal/search/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/search
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        results:
          list-mode: lax
          files: ["${config-path}/internal/results/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/results
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal, desc: see docs/architecture.md}
        planner:
          list-mode: lax
          files: ["${config-path}/internal/sums/planner/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/search$ # for the sizes of its passes
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
            - {pkg: context, desc: the planner is pure}
            - {pkg: math/rand, desc: the planner is pure}
            - {pkg: net, desc: the planner is pure}
            - {pkg: os, desc: the planner is pure}
            - {pkg: sync, desc: the planner is pure}
        root:
          list-mode: lax
          files: ["${config-path}/*.go", "!$test"]
          deny:
            - {pkg: github.com/tidegraph/tidegraph/internal/front, desc: see docs/architecture.md}
            - {pkg: github.com/tidegraph/tidegraph/internal/testing, desc: see docs/architecture.md}
        recombine:
          list-mode: lax
          files: ["${config-path}/recombine/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/dvr
            - github.com/tidegraph/tidegraph/graph
            - github.com/tidegraph/tidegraph/internal/base
            - github.com/tidegraph/tidegraph/partition
            - github.com/tidegraph/tidegraph/shared
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
        libraries:
          list-mode: lax
          files: ["${config-path}/algorithms/**", "${config-path}/dvr/**", "${config-path}/partition/**", "${config-path}/internal/base/**", "!**/kernel/gen/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/graph
            - github.com/tidegraph/tidegraph/internal/base
            - github.com/tidegraph/tidegraph/shared
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
        graph:
          list-mode: lax
          files: ["${config-path}/graph/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/graph
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
        shared:
          list-mode: lax
          files: ["${config-path}/shared/**", "!$test"]
          allow:
            - github.com/tidegraph/tidegraph/internal/base
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
        cluster:
          list-mode: lax
          files: ["${config-path}/cluster/**", "!$test"]
          deny:
            - {pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}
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
