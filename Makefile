# `make run` and `make test` are each enough on a fresh Debian: they install what is missing first.

SHELL := bash
export PATH := $(PATH):$(HOME)/.cargo/bin

VENV := target/venv
PYTHON := $(VENV)/bin/python
REQUIREMENTS := bench/requirements.txt tests/python/requirements.txt .ci/requirements.txt
DIST := blastoff-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -m)-linux

.PHONY: build run test lint bench dist deps

build: deps
	cargo build --release --locked -p blastoff

run: build
	target/release/blastoff-jit run examples/pagerank.bl $(ARGS)

test: deps $(VENV)/tests/python/requirements.txt
	cargo test --release --locked --workspace --no-fail-fast
	$(PYTHON) -m pytest tests/python

lint: deps $(addprefix $(VENV)/,$(REQUIREMENTS))
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

bench: build $(VENV)/bench/requirements.txt
	$(PYTHON) -m bench $(ARGS)

dist: build
	rm -rf target/dist && mkdir -p target/dist/$(DIST)/bin
	install --strip $(addprefix target/release/blastoff-,aot jit opt) target/dist/$(DIST)/bin
	cp -r README.md LICENSE docs examples target/dist/$(DIST)
	tar -C target/dist --owner=0 --group=0 --sort=name -czf target/dist/$(DIST).tar.gz $(DIST)

deps:
	@./install-dependencies

$(PYTHON): | deps
	python3 -m venv $(VENV)

# A copy of each list of requirements records that it is installed.
$(addprefix $(VENV)/,$(REQUIREMENTS)): $(VENV)/%: % | $(PYTHON)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	install -D -m 644 $< $@
