PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
ARGS ?= examples/blocks

.PHONY: run test lock clean

run: $(READY) ## Watch the Blocks World agent, or: make run ARGS="examples/wumpus --seed 3"
	@$(BIN)/agentlang run $(ARGS)

test: $(READY) ## Style, types, import rules and tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

$(READY): pyproject.toml requirements.lock
	@PYTHON="$(PYTHON)" scripts/venv.sh
	@touch $@

lock: ## Pin the newest versions that pyproject.toml allows
	rm -rf build/lock && $(PYTHON) -m venv build/lock
	SWIPL="$$(scripts/swipl.sh)" build/lock/bin/pip install -q ".[dev]"
	build/lock/bin/pip freeze --exclude agentlang > requirements.lock

clean:
	rm -rf .venv build dist
