GO ?= go
GOLANGCI_LINT ?= golangci-lint
# Debian installs python3-igraph for the system's interpreter only.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# The race detector needs cgo, which Go turns off when it finds no C compiler.
RACE = $(if $(filter 1,$(shell $(GO) env CGO_ENABLED)),-race)
MODULES = $(dir $(shell find . -name go.mod -not -path '*/testdata/*' -not -path './.*'))
# Code behind these build tags is linted too.
TAGS ?= system

.PHONY: build mpi opencl test test-arm64 test-mpi test-opencl test-cluster test-slurm test-service test-python test-release soak dist wheel lint lint-python bench install generate clean

build:
	$(GO) build -o bin/ ./cmd/coordinator ./cmd/worker

# The same programs, with the MPI whose compiler is MPICC. Go's build cache cannot see which
# MPI stands behind that name, so a checksum of the compiler's flags goes into the build.
MPICC ?= mpicc
BIN ?= bin
mpi:
	@command -v $(MPICC) >/dev/null || { echo "there is no $(MPICC): load an MPI's module, install its headers (Debian: libopenmpi-dev or libmpich-dev), or set MPICC" >&2; exit 2; }
	CGO_ENABLED=1 CC=$(MPICC) CGO_CPPFLAGS="$$CGO_CPPFLAGS -DTIDEGRAPH_MPI=$$($(MPICC) -show 2>&1 | cksum | cut -d ' ' -f 1)" \
		$(GO) build -tags mpi,mpicc -o $(BIN)/ ./cmd/coordinator ./cmd/worker

# The same programs, with --method sssp=opencl. It needs a C compiler and OpenCL's headers.
opencl:
	$(GO) build -tags opencl -o bin/ ./cmd/coordinator ./cmd/worker

# These tests take many times as long under the race detector, and give it nothing that others do not. They run without it.
# Each must be in a package of UNRACED_IN.
UNRACED = ^TestPublic|LargeGraphsHave|LargeClusters|HaveTheAdvice|NoDrift|UnpackingIsBounded|Bulky|NoFlippedBit|RandomGraphsAreBalanced|ResumesUnderOther|HardBatchesAtEvery|SearchFewLanes|FarthestVertexLeaves|ChoiceOfMethod|PatchesOnlyWhatIs|OnlyWhileTheyPay|SchedulesEndExact|NoStreamKeeps|WaitForALongSurvey|GoesToASample|WhateverIsLost|ExactLeadersBefore|SweptAgain|EndsKeptTiles|UpToTheLastCheckpoint|^TestAMesh|^TestSweptRoads|WhileALargeGraph
UNRACED_IN = . ./cmd/coordinator ./graph/format ./partition ./recombine $(addprefix ./internal/,base/machine base/multilevel app/store sums/driver sums/planner)
test:
	$(GO) test $(if $(RACE),-race -skip '$(UNRACED)') ./...
	$(if $(RACE),$(GO) test -run '$(UNRACED)' $(UNRACED_IN))

# The NEON kernels, alone and beneath dvr, whose tests are those of recombine. A Cortex-A53 has
# nothing beyond ARMv8.0. Emulation tells nothing about speed.
ARM64 = CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO)
QEMU ?= qemu-aarch64 -cpu cortex-a53
KERNELS = ./internal/base/kernel ./internal/search/sweep/lanes ./internal/base/prefetch
test-arm64:
	$(GO) test -C internal/base/kernel/gen -count=1 ./neon
	$(ARM64) vet $(KERNELS)
	$(ARM64) test -exec '$(QEMU)' $(KERNELS) ./internal/base/flood ./internal/base/relax ./internal/search
	$(ARM64) test -exec '$(QEMU)' -run 'FloodsEqualTiles|TooDeep|Widening|Narrowest|ToTheBit|BoundaryRows' ./recombine
	$(ARM64) test -exec '$(QEMU)' -run 'UnderChurn|Components|Outgrown' ./internal/search/sweep

# Under both Open MPI and MPICH.
test-mpi:
	$(GO) test -count=1 -v -tags system -run MPI ./internal/testing/systemtest

# The kernels on the machine's OpenCL device and under Oclgrind's race detector, and the built program with its errors.
test-opencl:
	$(GO) test -count=1 -tags opencl ./internal/updater/opencl ./internal/updater/devicepaths

# The status page in Chromium, and a server that is killed again and again.
test-service:
	$(GO) test -count=1 -v -tags system -run Service ./internal/testing/systemtest

# A real Slurm on three nodes, each a network namespace. Without root it skips.
test-slurm:
	$(GO) test -count=1 -v -parallel 5 -tags system -run Slurm ./internal/testing/systemtest

# Network namespaces with an sshd in each. Without root it skips.
test-cluster:
	$(GO) test -count=1 -v -parallel 4 -tags system -run 'Namespaces|TestCluster' ./internal/testing/systemtest

# The wheel, installed in fresh environments, beside NetworkX.
test-python:
	PYTHON="$(PYTHON)" python/tests/run

# The archive and go install far from the checkout, the manual's commands, other libraries' flags,
# and the two promises: the API and the state directory of both releases.
test-release:
	$(GO) test -count=1 -v -tags system -run Release ./internal/testing/systemtest

# Random settings and faults, each run verified. Every fifth run has a graph large enough for sweeps, kept tiles or leaders.
# make soak SOAK=1m SEED=42 repeats from one seed.
SOAK ?= 20m
SEED ?= 1
soak:
	$(GO) test -count=1 -v -timeout 0 -tags system -run Soak ./internal/testing/systemtest -soak $(SOAK) -seed $(SEED)

VERSION ?= $(or $(shell git describe --tags --always --dirty 2>/dev/null),development)
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
DIST ?= dist
SHA256 = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

dist:
	@set -e; for platform in $(PLATFORMS); do \
		name=tidegraph-$(VERSION)-$$platform; echo "$(DIST)/$$name.tar.gz"; \
		CGO_ENABLED=0 GOOS=$${platform%-*} GOARCH=$${platform#*-} $(GO) build -trimpath -o "$(DIST)/$$name/" \
			-ldflags "-s -X github.com/tidegraph/tidegraph/internal/front/cli.version=$(VERSION)" ./cmd/coordinator ./cmd/worker; \
		cp -R README.md CONTRIBUTING.md hosts.example docs examples "$(DIST)/$$name/"; \
		tar -C "$(DIST)" -czf "$(DIST)/$$name.tar.gz" "$$name"; rm -r "$(DIST)/$$name"; \
	done
	cd "$(DIST)" && $(SHA256) tidegraph-$(VERSION)-*.tar.gz >SHA256SUMS

# The Python package with the program inside. It needs Python's pip, setuptools and wheel. WHEELS may list any of PLATFORMS.
WHEELS ?= $(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)
wheel:
	@set -e; for platform in $(WHEELS); do GO="$(GO)" PYTHON="$(PYTHON)" python/build-wheel "$(VERSION)" $$platform "$(DIST)"; done

lint:
	@set -e; for module in $(MODULES); do \
		echo "golangci-lint run in $$module"; \
		(cd $$module && $(GOLANGCI_LINT) run --config "$(CURDIR)/.golangci.yml" --build-tags "$(TAGS)" ./...); \
	done

# The scripts in UNTYPED_PYTHON are older than these checks. Every other Python file gets them.
UNTYPED_PYTHON = examples/feed.py $(addprefix bench/,$(addsuffix .py,anytime closeness cluster common loading paper partition reference run scale updaters))
TYPED_PYTHON = $(filter-out $(UNTYPED_PYTHON),$(wildcard bench/*.py examples/*.py)) python/tidegraph
lint-python:
	$(PYTHON) -m flake8 --max-line-length 150 $(TYPED_PYTHON) python/tests
	$(PYTHON) -m mypy --strict --allow-untyped-calls --follow-imports=silent --cache-dir=/dev/null $(TYPED_PYTHON)

# make bench SUITE=closeness runs one suite.
bench: build
	$(PYTHON) bench/run.py $(SUITE)

install:
	$(GO) install ./cmd/coordinator ./cmd/worker

generate:
	$(GO) generate ./...

clean:
	rm -rf bin dist
