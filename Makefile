# `make paper` and `make test` are all that a new machine needs.

CARGO := scripts/with build cargo
# One profile serves build, test, lint and bench, so that HiGHS is compiled once.
PROFILE := --release --locked
PROGRAM := $(or $(CARGO_TARGET_DIR),target)/release/boiloff
PYTEST = env BOILOFF_PROGRAM="$(abspath $(PROGRAM))" PYTHONPATH="$(CURDIR)/python" pytest -q
PAGE_SCRIPT := src/report/page/points.js
DIMACS ?= dimacs
WORKED := real-ships panama milk-run timetable-rate
study = $(PROGRAM) run experiments/studies/$(1)/$(1).toml --out results/$(1) --gather

.PHONY: paper studies build notices keys wheel test test-readers test-pages test-cluster check-new-machine validate bench bench-simplex bench-dimacs check-install lint

paper: $(PROGRAM)
	$(PROGRAM) run experiments/paper --out results/paper --gather

studies: $(PROGRAM)
	$(PROGRAM) run experiments/studies --out results/studies --gather
	for name in $(WORKED); do $(call study,$$name) || exit; done
	$(PROGRAM) run experiments/studies/milk-run/backup.toml --out results/milk-run-backup --gather
	$(call study,charter) --budget 2m

# Experiments are read from disk here, so editing one causes no build.
$(PROGRAM): Cargo.toml Cargo.lock $(shell find src assets -type f)
	$(CARGO) build $(PROFILE)

build:
	$(CARGO) build $(PROFILE)

# Run it after a change of dependencies; `make lint` checks that it has been.
notices:
	scripts/with python python scripts/notices.py

# Run it after a change of a schema; `make test` checks that it has been.
keys: $(PROGRAM)
	scripts/with python python scripts/keys.py $(PROGRAM)

wheel:
	scripts/with python maturin build --release --out target/wheels

test:
	$(CARGO) test $(PROFILE)
	scripts/with python $(PYTEST) --ignore python/tests/test_readers.py

test-readers:
	scripts/with readers cargo test $(PROFILE) --test suite -- --ignored readers::
	scripts/with readers $(PYTEST) python/tests/test_readers.py

test-pages:
	scripts/with pages cargo test $(PROFILE) --test suite -- --ignored pages::

test-cluster:
	scripts/with cluster cargo test $(PROFILE) --test suite -- --ignored cluster::

# QUICK=1 keeps to the instances of three periods.
validate:
	$(CARGO) bench --locked --bench targets -- $(if $(QUICK),quick-)dimacs "$(DIMACS)"

# PART=solver, arcs, variations, trades, drawn, sharing, passes, timetables or runner runs a part of it. BASELINE=PROGRAM times another build
# side by side. The DIMACS rows follow if that folder is there.
bench:
	$(CARGO) bench --locked --bench targets -- $(PART)
	$(if $(PART),,$(if $(wildcard $(DIMACS)/optima.csv),$(MAKE) validate bench-dimacs,@echo "For the DIMACS rows, add DIMACS=FOLDER."))

bench-simplex:
	$(CARGO) build $(PROFILE) --features highs-only
	mv $(PROGRAM) $(PROGRAM)-highs-only
	BASELINE="$(abspath $(PROGRAM))-highs-only" $(MAKE) bench PART=simplex

bench-dimacs:
	$(CARGO) bench --locked --bench targets -- medium-dimacs "$(DIMACS)"

check-new-machine: $(PROGRAM)
	scripts/with build scripts/check-new-machine

check-install:
	scripts/with python scripts/check-install

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets $(PROFILE) -- -D warnings
	scripts/with lint shellcheck --external-sources scripts/with scripts/check-* scripts/probes/*.sh .ci/run
	scripts/with lint rustfmt --check --edition 2024 scripts/probes/*.rs
	scripts/with lint cc -fsyntax-only -std=c11 -Wall -Wextra -Werror scripts/probes/*.c
	scripts/with lint cppcheck --quiet --enable=warning,style,portability --error-exitcode=1 scripts/probes/*.c
	scripts/with lint ruff check
	scripts/with lint ruff format --check
	scripts/with lint mypy
	scripts/with lint python scripts/notices.py --check
	scripts/with lint eslint --config .ci/eslint.config.cjs $(PAGE_SCRIPT) .ci/eslint.config.cjs
	scripts/with lint tsc --noEmit --allowJs --checkJs --strict --target es2022 $(PAGE_SCRIPT)
