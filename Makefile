PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
ARGS ?= examples/blocks

.PHONY: run test bench reproduce picture lock clean

run: $(READY) ## Watch the Blocks World agent, or: make run ARGS="examples/wumpus --seed 3"
	@$(BIN)/agentlang run $(ARGS)

test: $(READY) ## Style, types, import rules and tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

bench: .venv/bench-ready ## Speed against the floor, python-agentspeak and --cache off; then growth
	$(BIN)/python -m compileall -q agentlang
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.growth

reproduce: .venv/bench-ready ## The papers' experiments
	$(BIN)/python -m benchmarks.caches
	$(BIN)/python -m benchmarks.prover
	$(BIN)/python -m benchmarks.blocks
	$(BIN)/python -m benchmarks.directory

picture: $(READY) ## Draw the README's picture of the stepper again
	$(BIN)/python scripts/screenshot.py

.venv/bench-ready: $(READY)
	$(BIN)/pip install -q --no-build-isolation -c requirements.lock -e ".[bench]"
	@touch $@

$(READY): pyproject.toml requirements.lock
	@PYTHON="$(PYTHON)" scripts/venv.sh
	@touch $@

lock: ## Pin the newest versions that pyproject.toml allows
	rm -rf build/lock && $(PYTHON) -m venv build/lock
	SWIPL="$$(scripts/swipl.sh)" build/lock/bin/pip install -q ".[dev]"
	build/lock/bin/pip freeze --exclude agentlang > requirements.lock

clean:
	rm -rf .venv build dist
