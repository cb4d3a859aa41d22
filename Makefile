GO ?= go
GOLANGCI_LINT ?= golangci-lint
# Debian installs python3-igraph for the system's interpreter only.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# The race detector needs cgo, which Go turns off when it finds no C compiler.
RACE = $(if $(filter 1,$(shell $(GO) env CGO_ENABLED)),-race)
MODULES = $(dir $(shell find . -name go.mod -not -path '*/testdata/*' -not -path './.*'))

.PHONY: build test lint bench install generate clean

build:
	$(GO) build -o bin/ ./cmd/coordinator ./cmd/worker

test:
	$(GO) test $(RACE) ./...

lint:
	@set -e; for module in $(MODULES); do \
		echo "golangci-lint run in $$module"; \
		(cd $$module && $(GOLANGCI_LINT) run --config "$(CURDIR)/.golangci.yml" ./...); \
	done

# make bench SUITE=closeness runs one suite.
bench: build
	$(PYTHON) bench/run.py $(SUITE)

install:
	$(GO) install ./cmd/coordinator ./cmd/worker

generate:
	$(GO) generate ./...

clean:
	rm -rf bin
