PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
LOCK := uv pip compile -q pyproject.toml --universal --python-version 3.11 --no-header --no-annotate

# The tests start many processes, and each would otherwise compile every import afresh.
unexport PYTHONDONTWRITEBYTECODE
export DENO_NO_UPDATE_CHECK := 1

.PHONY: run test test-lowest pytest lint format openapi bench lock

run: .venv/runtime  ## Set up and start the service
	$(BIN)/newsvendor serve --host $(HOST) --port $(PORT)

test: .venv/development  ## Set up and run every check
	$(MAKE) --jobs 2 lint pytest

# Many tests wait on servers, so a third process keeps two cores busy.
pytest: .venv/development
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 3

test-lowest:  ## Run the tests on the oldest libraries that pyproject.toml allows
	$(PYTHON) -m venv .venv/lowest
	sed -n '/^dependencies/,/^dev /p' pyproject.toml | grep -oE '[a-z-]+>=[0-9.]+' \
		| sed 's/>=/==/' > .venv/lowest/floors.txt
	.venv/lowest/bin/pip install --quiet -c .venv/lowest/floors.txt --editable '.[cluster,dev]'
	OPENBLAS_NUM_THREADS=1 .venv/lowest/bin/pytest -n 3 -W default::DeprecationWarning

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/deno lint --quiet
	$(BIN)/deno fmt --quiet --check service
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: .venv/development
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/deno fmt service

openapi: .venv/runtime  ## Rewrite the published contract
	$(BIN)/python -m newsvendor.api > schemas/openapi.json

bench: .venv/peers  ## Measure against peers; ONLY=name runs one part
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ONLY)

lock:  ## Pin dependencies afresh; needs uv
	$(LOCK) --extra cluster --extra dev -o requirements-dev.txt
	$(LOCK) -c requirements-dev.txt -o requirements.txt
	$(LOCK) --extra image -c requirements-dev.txt -o requirements-image.txt

.venv/runtime: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/development: .venv/runtime requirements-dev.txt
	$(BIN)/pip install --quiet --no-compile --no-deps -r requirements-dev.txt
	touch $@

.venv/peers: .venv/development benchmarks/requirements.txt
	$(BIN)/pip install --quiet --no-deps -r benchmarks/requirements.txt
	touch $@
