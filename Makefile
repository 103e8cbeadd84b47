# Every target works for root, under sudo, and for an ordinary user, who is
# told what to install. `make help` lists them.

WITH := tools/make/with-go
GO   := CGO_ENABLED=0 $(WITH) go
NEED := tools/make/need
TAGS := corpus,interop,browser,robustness
UNIT  = $$($(GO) list ./... | grep -v '/e2e\(/\|$$\)') ./e2e/property/internal/...

# The timeout counts the host's time.
LABS := CGO_ENABLED=0 $(WITH) tools/make/some-spec go test -count=1 -timeout 30m -v
# More flags for the suites, such as SPECS='-ginkgo.focus=liveness'.
SPECS ?=
RUNS  ?= 20
SEEDS ?= 200
LOOPS ?= $(shell nproc)
FUZZTIME ?= 3000x
FUZZSEED ?= 1

export PCEPLAB_OUT ?= $(CURDIR)/results
ifeq ($(MAKE_TERMOUT),)
export GINKGO_NO_COLOR ?= true
endif

.NOTPARALLEL:
.PHONY: build e2e test unit lint baseline corpus interop robustness browser fuzz examples soak bench mutants ablation dist try-dist guest clean help

build: ## bin/pceplab
	$(GO) build -o bin/pceplab ./cmd/pceplab

e2e: guest ## the scenarios, on real kernel forwarding
	CGO_ENABLED=0 $(WITH) tools/make/some-spec tools/make/e2e $(SPECS)
	@echo "All suites passed."

test: unit e2e ## the unit tests and the scenarios

# make lint vets the code, and go test would do so again for each kind of build.
unit: guest ## the unit tests, with the race detector
	@$(NEED) gcc libc6-dev
	CGO_ENABLED=1 $(WITH) go test -race -vet=off -timeout 20m $(UNIT)

# The codec, the PCE and the topologies need no Linux, so they must build for another system too.
lint: ## the compiler, go vet, and the pinned golangci-lint and apidiff
	$(GO) build -tags $(TAGS) ./...
	GOOS=darwin $(GO) build ./pcep ./pce ./topologies/...
	$(GO) vet -tags $(TAGS) ./...
	$(GO) tool -modfile tools/lint/go.mod golangci-lint run --build-tags $(TAGS) ./...
	CGO_ENABLED=0 $(WITH) tools/make/api check

baseline: ## make the Go API of the commit RELEASE the one that lint compares with
	@test -n "$(RELEASE)" || { echo 'name a commit: make baseline RELEASE=COMMIT' >&2; exit 2; }
	@$(NEED) git zip
	CGO_ENABLED=0 $(WITH) tools/make/api record "$(RELEASE)"

corpus: guest ## the tests that read real captures and topologies from CORPUS=DIR
	@test -d "$(CORPUS)" || { echo 'name a folder: make corpus CORPUS=DIR' >&2; exit 2; }
	CORPUS="$$(realpath "$(CORPUS)")" $(GO) test -count=1 -p 2 -timeout 20m -tags corpus \
		$$(grep -rlE --include='*_test.go' '^//go:build.*corpus' . | xargs dirname | sort -u)

interop: guest ## the scenarios with outside programs; FRR's service is not started
	@$(NEED) frr
	$(LABS) -tags interop ./e2e/interop -ginkgo.v $(SPECS)

robustness: guest ## the guest and its clocks, also after kills, crashes, a full disk and a damaged cache
	$(LABS) -p 1 -tags robustness ./e2e/guest ./e2e/clocks -ginkgo.v $(SPECS)

browser: ## the report, in headless Chromium
	@$(NEED) chromium
	$(GO) test -count=1 -tags browser ./e2e/report/...

fuzz: ## every fuzz target, for FUZZTIME; an empty FUZZSEED is a random one
	CGO_ENABLED=0 $(WITH) tools/make/fuzz $(FUZZTIME) $(FUZZSEED)

examples: guest ## the examples that are modules of their own
	@for module in $(dir $(wildcard examples/*/go.mod)); do $(WITH) go -C $$module test -count=1 ./... || exit; done

soak: guest ## SEEDS random scenarios; then make e2e, RUNS times with different seeds, beside LOOPS busy loops
	CGO_ENABLED=0 $(WITH) tools/make/soak $(RUNS) $(LOOPS) $(SEEDS)

bench: guest ## the figures in the docs
	@$(NEED) mininet ethtool net-tools iproute2
	CORPUS="$(if $(CORPUS),$$(realpath "$(CORPUS)"))" ROWS="$(ROWS)" $(GO) run ./tools/bench

mutants: guest ## break the product in many ways, and see the suites catch each
	$(GO) run ./tools/mutants

ablation: guest ## take away what each shipped scenario checks, and see it fail
	@$(NEED) frr
	$(LABS) -tags interop ./e2e/ablation -ginkgo.v $(SPECS)

dist: ## static binaries and Debian packages, in dist/
	$(WITH) tools/dist/build dist

try-dist: dist ## a scenario from the package and from go install, as an ordinary user
	@$(NEED) qemu-system-x86 git
	$(WITH) tools/dist/try dist

# The first download and boot happen here, where their progress can be seen.
guest: build
	@$(NEED) qemu-system-x86 tshark python3-scapy
	@$(WITH) bin/pceplab setup --if-needed

clean: ## remove what the other targets made in the checkout
	rm -rf bin dist results

help:
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile
