# Every target works for root, under sudo, and for an ordinary user, who is
# told what to install. `make help` lists them.

GO   := tools/make/with-go go
NEED := tools/make/need
TAGS := corpus,interop
UNIT  = $$($(GO) list ./... | grep -v '/e2e\(/\|$$\)')

# Two guests keep two cores busy. The timeout counts the host's time.
LABS := $(GO) test -count=1 -p 2 -timeout 30m -v
# More flags for the suites, such as SPECS='-ginkgo.focus=liveness'.
SPECS ?=

export PCEPLAB_OUT ?= $(CURDIR)/results
ifeq ($(MAKE_TERMOUT),)
export GINKGO_NO_COLOR ?= true
endif

.NOTPARALLEL:
.PHONY: build e2e test unit lint corpus interop examples guest clean help

build: ## bin/pceplab
	CGO_ENABLED=0 $(GO) build -o bin/pceplab ./cmd/pceplab

e2e: guest ## the scenarios, on real kernel forwarding
	$(LABS) ./e2e/... -ginkgo.v $(SPECS)

test: unit e2e ## the unit tests and the scenarios

unit: guest ## the unit tests, with the race detector
	@$(NEED) gcc libc6-dev
	CGO_ENABLED=1 $(GO) test -race -timeout 20m $(UNIT)

lint: ## the compiler, go vet and the pinned golangci-lint
	$(GO) build -tags $(TAGS) ./...
	$(GO) vet -tags $(TAGS) ./...
	$(GO) tool -modfile tools/lint/go.mod golangci-lint run --build-tags $(TAGS) ./...

corpus: guest ## the tests that read real captures and topologies from CORPUS=DIR
	@test -d "$(CORPUS)" || { echo 'name a folder: make corpus CORPUS=DIR' >&2; exit 2; }
	CORPUS="$$(realpath "$(CORPUS)")" $(GO) test -count=1 -p 2 -timeout 20m -tags corpus \
		$$(grep -rlE --include='*_test.go' '^//go:build.*corpus' . | xargs dirname | sort -u)

interop: guest ## the scenarios with FRR, whose service is not started
	@$(NEED) frr
	$(LABS) -tags interop ./e2e/interop/... -ginkgo.v $(SPECS)

examples: guest ## the examples that are modules of their own
	@for module in $(dir $(wildcard examples/*/go.mod)); do $(GO) -C $$module test -count=1 ./... || exit; done

# The first download and boot happen here, where their progress can be seen.
guest: build
	@$(NEED) qemu-system-x86 tshark python3-scapy
	@bin/pceplab setup --if-needed

clean: ## remove what the other targets made in the checkout
	rm -rf bin dist results

help:
	@sed -n 's/^\([a-z0-9]*\):.*## /\1\t/p' Makefile
