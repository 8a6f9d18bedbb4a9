PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
UV := UV_SYSTEM_CERTS=1 VIRTUAL_ENV=.venv $(BIN)/uv
PYTEST := $(BIN)/pytest -n 3 --dist loadgroup --no-loadscope-reorder
WITH_SERVERS := e2e console deployment local compatibility/test_homes.py compatibility/test_unfinished.py
PROTOS := $(wildcard proto/ventanilla/v1/*.proto)

.PHONY: run run-kafka test test-quick lint format proto docs surface lock bench chaos fuzz

run: $(READY) ## A demo market in one process, with a private PostgreSQL
	@$(BIN)/ventanilla up --demo --home .demo $(ARGS)

run-kafka: $(READY) ## The same with a real broker, and each service in its own process
	@$(BIN)/ventanilla up --demo --home .demo --kafka local $(ARGS)

test: lint ## Every check and every test
	$(PYTEST) $(or $(ARGS),--every-rule)

test-quick: lint ## Every check, and the tests that start no server, broker or browser
	$(PYTEST) $(addprefix --ignore=tests/,$(WITH_SERVERS)) $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint

format: $(READY)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

proto: $(READY) ## Regenerate libs/ventanilla/v1 from proto/
	$(BIN)/python -m grpc_tools.protoc -Iproto --python_out=libs --pyi_out=libs $(PROTOS)

docs: $(READY) ## Regenerate the reference pages under docs/ from the code
	$(BIN)/python tools/reference.py

surface: $(READY) ## Put new commands, routes and other public names on record
	$(BIN)/python -m tests.compatibility surface

bench: $(READY) ## Every benchmark. It takes about 40 minutes, and 10 GB of temporary files
	$(UV) pip install -q --compile-bytecode -r benchmarks/peers/requirements.txt
	$(BIN)/python -m benchmarks.offers
	$(BIN)/python -m benchmarks.tables
	$(BIN)/python -m benchmarks.importing
	$(BIN)/python -m benchmarks.discrepancies
	$(BIN)/python -m benchmarks.export
	$(BIN)/python -m benchmarks.console
	$(BIN)/python -m benchmarks.schedule
	$(BIN)/python -m benchmarks.reads
	$(BIN)/python -m benchmarks.gate
	$(BIN)/python -m benchmarks.history
	$(BIN)/python -m benchmarks.soak

chaos: $(READY) ## Break a three-node cluster while files arrive, and check every promise
	$(BIN)/python -m tools.chaos $(ARGS)

fuzz: $(READY) ## Fuzz each of our parsers with atheris, for ten minutes
	$(UV) pip install -q 'atheris>=3,<4'
	for target in offers tables framing; do $(BIN)/python -m tests.fuzz $$target $(ARGS) || exit; done

lock: $(READY) ## Pin the dependencies again after editing pyproject.toml
	$(UV) pip compile -q pyproject.toml --universal --python-version 3.11 --group dev \
		--generate-hashes --no-header -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Se necesita Python 3.11+ / Python 3.11+ is needed: make PYTHON=...")'
	@echo 'Instalando en .venv / Installing into .venv ...'
	@test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/python -m pip install -q --disable-pip-version-check 'uv>=0.13,<0.14'; }
	@$(UV) pip install -q --compile-bytecode --require-hashes -r requirements.lock
	@$(UV) pip install -q --no-deps -e .
	@$(BIN)/python -m compileall -q libs services
	@touch $@
