PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
ARGS ?= examples/blocks
ON_COMPILED := tests/test_native.py tests/test_conformance.py tests/knowledge/test_caches_change_nothing.py \
	tests/why/test_recordings.py tests/runtime/test_worlds.py tests/cli/test_commands.py tests/cli/test_interrupts.py tests/prolog/test_limits.py \
	-k '(not test_commands or ctrl_c) and not no_built_in_crashes and not no_character'

.PHONY: run compile test wheels test-windows soak bench reproduce picture lock clean

run: $(READY) ## Watch the Blocks World agent, or: make run ARGS="examples/wumpus --seed 3"
	@$(BIN)/agentlang run $(ARGS)
	@$(MAKE) -s --no-print-directory compile OR_SOURCE=--or-source # last, so that the first result need not wait for it

compile: .venv/compiler-ready ## Compile the core, if it has changed. Until then, an edited core runs from its source
	@$(BIN)/python scripts/compile_core.py $(OR_SOURCE)

test: .venv/dev-ready compile ## Style, types, import rules, all tests on the source, and those that could differ on the compiled core
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	AGENTLANG_COMPILED=0 $(BIN)/pytest -q -n auto
	AGENTLANG_COMPILED=1 $(BIN)/pytest -q -n auto $(ON_COMPILED)

wheels: .venv/wheels-ready compile ## A folder to install from with no compiler, on Linux and Windows: dist/wheels
	PYTHON="$(CURDIR)/$(BIN)/python" scripts/wheels/all.sh dist/wheels

test-windows: .venv/dev-ready wheels ## Install those under Wine and run the tests there, or some: make test-windows TESTS=tests/cli
	PYTHON="$(CURDIR)/$(BIN)/python" scripts/wheels/test_windows.sh dist/wheels $(TESTS)

soak: .venv/dev-ready compile ## The random tests at length, for an hour or so. SEED=2 makes them other ones
	PROGRAMS=20000 MUTANTS=20000 SYSTEMS=3000 INTERRUPTS=300 $(BIN)/pytest -q -n auto $$(grep -rlE '"(PROGRAMS|MUTANTS|SYSTEMS|INTERRUPTS)"' tests --include='*.py')
	AGENTLANG_COMPILED=0 INTERRUPTS=300 $(BIN)/pytest -q -n auto tests/cli/test_interrupts.py

bench: .venv/bench-ready .venv/mpi-ready .venv/lsp-ready compile ## Speed against the floor, python-agentspeak and --cache off; then whole programs, growth, two cores, and editing
	$(BIN)/python -m compileall -q agentlang
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.programs
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.parallel
	$(BIN)/python -m benchmarks.editing

reproduce: .venv/bench-ready compile ## The papers' experiments
	$(BIN)/python -m benchmarks.caches
	$(BIN)/python -m benchmarks.prover
	$(BIN)/python -m benchmarks.blocks
	$(BIN)/python -m benchmarks.directory

picture: $(READY) ## Draw the README's picture of the stepper again
	$(BIN)/python scripts/screenshot.py

.venv/%-ready: $(READY)
	$(BIN)/pip install -q --no-build-isolation -c requirements.lock -e ".[$*]"
	@touch $@

$(READY): pyproject.toml requirements.lock
	@PYTHON="$(PYTHON)" scripts/venv.sh
	@touch $@

lock: ## Pin the newest versions that pyproject.toml allows
	rm -rf build/lock && $(PYTHON) -m venv build/lock
	SWIPL="$$(scripts/swipl.sh)" build/lock/bin/pip install -q ".[dev,wheels]"
	build/lock/bin/pip freeze --all --exclude agentlang --exclude pip > requirements.lock

clean:
	rm -rf .venv build dist agentlang/_native
