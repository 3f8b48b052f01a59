# Tools in .deps/ come before those of the system.
with-deps = PATH="$(CURDIR)/.deps/bin:$$PATH"

.PHONY: build deps test lint

# The command, as bin/ufl.
build:
	CGO_ENABLED=0 go build -o bin/ufl ./cmd/ufl

# HiGHS, GLPK, Python and the linters, in .deps/.
deps:
	@scripts/deps.sh

test: deps
	$(with-deps) go test ./...

lint: deps
	$(with-deps) golangci-lint run ./...
