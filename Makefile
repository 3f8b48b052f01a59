# Tools in .deps/ come before those of the system.
with-deps = PATH="$(CURDIR)/.deps/bin:$$PATH"

.PHONY: build deps test test-slurm lint bench

# The command, as bin/ufl.
build:
	CGO_ENABLED=0 go build -o bin/ufl ./cmd/ufl

# HiGHS, GLPK, Python and the linters, in .deps/.
deps:
	@scripts/deps.sh

test: deps
	$(with-deps) go test ./...

# ufl compare --slurm on a real Slurm of one node, started for the test.
test-slurm: build
	@scripts/test-slurm.sh

lint: deps
	go vet ./...
	$(with-deps) golangci-lint run ./...
	$(with-deps) ruff check .
	$(with-deps) ruff format --check .
	$(with-deps) mypy

# The figures of docs/figures.md. SUITES picks some, as in SUITES="peers hard:gapa".
bench: build deps
	@scripts/peers.sh
	.bench/peers/bin/python bench/run.py $(SUITES)
