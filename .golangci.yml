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
    # The tables of imports in docs/architecture.md.
    depguard:
      rules:
        graph:
          list-mode: lax
          files: ["${config-path}/graph/*.go", "${config-path}/graph/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/internal/prefetch]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        shared:
          list-mode: lax
          files: ["${config-path}/shared/*.go", "${config-path}/shared/*/*.go", "${config-path}/internal/loopclock/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/loopclock]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        partition:
          list-mode: lax
          files: ["${config-path}/partition/*.go", "${config-path}/partition/*/*.go", "${config-path}/internal/multilevel/*.go", "${config-path}/internal/dissect/*.go", "${config-path}/internal/interrupt/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/multilevel, github.com/tidegraph/tidegraph/internal/huge, github.com/tidegraph/tidegraph/internal/interrupt, github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        dvr:
          list-mode: lax
          files: ["${config-path}/dvr/*.go", "${config-path}/dvr/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/internal/kernel, github.com/tidegraph/tidegraph/internal/rowset, github.com/tidegraph/tidegraph/internal/dijkstra, github.com/tidegraph/tidegraph/internal/huge, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        recombine:
          list-mode: lax
          files: ["${config-path}/recombine/*.go", "${config-path}/recombine/*/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/machine, github.com/tidegraph/tidegraph/internal/draw, github.com/tidegraph/tidegraph/internal/huge, github.com/tidegraph/tidegraph/internal/interrupt, github.com/tidegraph/tidegraph/internal/rowset, github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        algorithms:
          list-mode: lax
          files: ["${config-path}/algorithms/*.go", "${config-path}/algorithms/*/*.go", "${config-path}/internal/auto/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/internal/auto, github.com/tidegraph/tidegraph/internal/huge, github.com/tidegraph/tidegraph/internal/loopclock, github.com/tidegraph/tidegraph/internal/prefetch]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        devicepaths:
          list-mode: lax
          files: ["${config-path}/internal/devicepaths/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms/sssp, github.com/tidegraph/tidegraph/internal/opencl]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        opencl:
          list-mode: lax
          files: ["${config-path}/internal/opencl/*.go", "!$test"]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        cluster:
          list-mode: lax
          files: ["${config-path}/cluster/*.go", "${config-path}/cluster/*/*.go", "!$test"]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        root:
          list-mode: lax
          files: ["${config-path}/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/internal/app, github.com/tidegraph/tidegraph/internal/analysis, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        cli:
          list-mode: lax
          files: ["${config-path}/internal/cli/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/cluster, github.com/tidegraph/tidegraph/internal/service, github.com/tidegraph/tidegraph/internal/app, github.com/tidegraph/tidegraph/internal/analysis, github.com/tidegraph/tidegraph/internal/worker, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/terminal, github.com/tidegraph/tidegraph/internal/machine, github.com/tidegraph/tidegraph/internal/atomicfile]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        service:
          list-mode: lax
          files: ["${config-path}/internal/service/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/internal/commit, github.com/tidegraph/tidegraph/internal/page, github.com/tidegraph/tidegraph/internal/results]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        app:
          list-mode: lax
          files: ["${config-path}/internal/app/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/cluster, github.com/tidegraph/tidegraph/internal/commit, github.com/tidegraph/tidegraph/internal/analysis, github.com/tidegraph/tidegraph/internal/coordinator, github.com/tidegraph/tidegraph/internal/tracker, github.com/tidegraph/tidegraph/internal/worker, github.com/tidegraph/tidegraph/internal/store, github.com/tidegraph/tidegraph/internal/route, github.com/tidegraph/tidegraph/internal/page, github.com/tidegraph/tidegraph/internal/picture, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        commit:
          list-mode: lax
          files: ["${config-path}/internal/commit/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/internal/coordinator, github.com/tidegraph/tidegraph/internal/store]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        worker:
          list-mode: lax
          files: ["${config-path}/internal/worker/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/cluster, github.com/tidegraph/tidegraph/internal/analysis, github.com/tidegraph/tidegraph/internal/cover, github.com/tidegraph/tidegraph/internal/updater, github.com/tidegraph/tidegraph/internal/wire, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        analysis:
          list-mode: lax
          files: ["${config-path}/internal/analysis/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/internal/devicepaths, github.com/tidegraph/tidegraph/internal/tracker, github.com/tidegraph/tidegraph/internal/cover, github.com/tidegraph/tidegraph/internal/updater, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        coordinator:
          list-mode: lax
          files: ["${config-path}/internal/coordinator/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/renumber, github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/cluster, github.com/tidegraph/tidegraph/internal/tracker, github.com/tidegraph/tidegraph/internal/updater, github.com/tidegraph/tidegraph/internal/wire, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/machine]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        tracker:
          list-mode: lax
          files: ["${config-path}/internal/tracker/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/renumber, github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/internal/anytime, github.com/tidegraph/tidegraph/internal/draw, github.com/tidegraph/tidegraph/internal/dissect, github.com/tidegraph/tidegraph/internal/machine, github.com/tidegraph/tidegraph/internal/cover, github.com/tidegraph/tidegraph/internal/wire, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/kernel, github.com/tidegraph/tidegraph/internal/rowset]
          deny: [{pkg: github.com/tidegraph/tidegraph, desc: see docs/architecture.md}]
        below:
          list-mode: lax
          files: ["${config-path}/internal/anytime/*.go", "${config-path}/internal/atomicfile/*.go", "${config-path}/internal/cover/*.go", "${config-path}/internal/dijkstra/*.go", "${config-path}/internal/huge/*.go", "${config-path}/internal/kernel/*.go", "${config-path}/internal/machine/*.go", "${config-path}/internal/page/*.go", "${config-path}/internal/picture/*.go", "${config-path}/internal/results/*.go", "${config-path}/internal/route/*.go", "${config-path}/internal/rowset/*.go", "${config-path}/internal/store/*.go", "${config-path}/internal/sweep/*.go", "${config-path}/internal/sweep/*/*.go", "${config-path}/internal/terminal/*.go", "${config-path}/internal/updater/*.go", "${config-path}/internal/wire/*.go", "${config-path}/internal/renumber/*.go", "!$test"]
          allow: [github.com/tidegraph/tidegraph/internal/renumber, github.com/tidegraph/tidegraph/graph, github.com/tidegraph/tidegraph/shared, github.com/tidegraph/tidegraph/algorithms, github.com/tidegraph/tidegraph/partition, github.com/tidegraph/tidegraph/dvr, github.com/tidegraph/tidegraph/recombine, github.com/tidegraph/tidegraph/internal/atomicfile, github.com/tidegraph/tidegraph/internal/cover, github.com/tidegraph/tidegraph/internal/dijkstra, github.com/tidegraph/tidegraph/internal/huge, github.com/tidegraph/tidegraph/internal/kernel, github.com/tidegraph/tidegraph/internal/machine, github.com/tidegraph/tidegraph/internal/results, github.com/tidegraph/tidegraph/internal/rowset, github.com/tidegraph/tidegraph/internal/sweep, github.com/tidegraph/tidegraph/internal/updater]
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
