# `make run` and `make test` are each enough on a fresh Debian: they install what is missing first.

SHELL := bash
export PATH := $(PATH):$(HOME)/.cargo/bin

VENV := target/venv
PYTHON := $(VENV)/bin/python
REQUIREMENTS := bench/requirements.txt crates/python/requirements.txt tests/python/requirements.txt .ci/requirements.txt
DIST := blastoff-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -m)-linux

.PHONY: build run plain-wheel package wheel test daily lint bench dist deps

# Every build names the whole workspace, which gives each dependency one set of features, so that it is compiled once.
build: deps
	cargo build --release --locked --workspace --bins

run: build
	target/release/blastoff-jit run examples/pagerank.bl $(ARGS)

# The Python package as a wheel for this machine, from the same build as the tools.
plain-wheel: deps $(VENV)/crates/python/requirements.txt
	cargo build --release --locked --workspace --bins --lib
	rm -rf target/plain-wheel
	cd crates/python && BLASTOFF_EXTENSION=$(CURDIR)/target/release/libblastoff_python.so \
		$(CURDIR)/$(PYTHON) -m hatchling build --target wheel --directory $(CURDIR)/target/plain-wheel

# It in the venv.
package: plain-wheel $(VENV)/tests/python/requirements.txt
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-deps --force-reinstall target/plain-wheel/*.whl

# It for other machines, tagged with the oldest C library that will do.
wheel: plain-wheel
	rm -rf target/wheels
	PATH=$(CURDIR)/$(VENV)/bin:$$PATH auditwheel repair --wheel-dir target/wheels target/plain-wheel/*.whl

test: package
	cargo test --release --locked --workspace --no-fail-fast
	$(PYTHON) -m pytest tests/python crates/python/tests

# The tests of the tools whose names hold ARGS, with no wait for optimisation.
daily: deps
	cargo build --profile daily --locked --workspace --bins
	cargo test --profile daily --locked --workspace --test suite -- $(ARGS)

lint: deps $(addprefix $(VENV)/,$(REQUIREMENTS))
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

bench: package $(VENV)/bench/requirements.txt
	$(PYTHON) -m bench $(ARGS)

dist: build
	rm -rf target/dist && mkdir -p target/dist/$(DIST)/bin
	install --strip $(addprefix target/release/blastoff-,aot jit lsp opt) target/dist/$(DIST)/bin
	cp -r README.md CHANGELOG.md LICENSE docs examples tools/editors target/dist/$(DIST)
	tar -C target/dist --owner=0 --group=0 --sort=name -czf target/dist/$(DIST).tar.gz $(DIST)

deps:
	@./install-dependencies

$(PYTHON): | deps
	python3 -m venv $(VENV)

# A copy of each list of requirements records that it is installed.
$(addprefix $(VENV)/,$(REQUIREMENTS)): $(VENV)/%: % | $(PYTHON)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	install -D -m 644 $< $@
