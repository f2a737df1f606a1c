PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
READY_TO_TEST := .venv/ready-to-test
JS_TOOLS := node_modules/.package-lock.json
TEST_EXTRAS := dev,cpsat,dask
PACKAGES := dsevolve evolution flows plant_tables rules_store selector sim tasks
PRECOMPILED := .venv/lib

.PHONY: install demo test pytest test-soak test-model test-installs lint lint-js manual manual-examples benchmark ship pin

install: $(READY_TO_TEST) $(JS_TOOLS)

PIP_INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt
COMPILE := $(BIN)/python -m scripts.compile_programs

# Installs the checkout with the extras given as $(1).
# pip uses one core, so the simulator is compiled beside it, once the few packages for that are in.
# That may trip over a half-installed package, and then the last line does it.
# Bytecode is compiled on all cores, which pip cannot do. A few files are for a newer Python, and fail.
define install_with
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP_INSTALL) numba platformdirs pydantic
	nice $(COMPILE) 2>/dev/null & $(PIP_INSTALL) --editable '.$(1)'; code=$$?; wait; exit $$code
	$(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(PRECOMPILED) $(PACKAGES) || true
	$(COMPILE)
endef

# What the product needs to run.
$(READY): pyproject.toml constraints.txt
	$(call install_with,)
	touch $@

# The same, with the test tools, OR-Tools and Dask.
$(READY_TO_TEST): pyproject.toml constraints.txt
	$(call install_with,[$(TEST_EXTRAS)])
	touch $(READY) $@

# ESLint and TypeScript.
$(JS_TOOLS): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier

demo: $(READY)
	$(BIN)/dsevolve demo

# pytest starts beside the other checks. mypy is nice, and so gets the moments when tests wait.
test: $(READY_TO_TEST)
	$(MAKE) --no-print-directory --jobs 2 --keep-going --old-file $(READY_TO_TEST) pytest lint lint-js manual

pytest: $(READY_TO_TEST)
	$(BIN)/pytest -q --numprocesses 2

# The long tests, which CI has no time for.
test-soak: $(READY_TO_TEST)
	$(BIN)/pytest -q -m soak

# Builds with a real model behind llama.cpp. It is slow and downloads the model, so CI leaves it out.
test-model: $(READY_TO_TEST)
	$(BIN)/python -m scripts.real_model $(if $(GGUF),--gguf $(GGUF))

# Runs the manual's examples on a wheel and on a git+file:// install. It is slow, so CI leaves it out.
test-installs: $(READY_TO_TEST)
	$(BIN)/python -m scripts.manual.installs

manual: $(READY_TO_TEST)
	$(BIN)/mkdocs build --strict

# Rewrites the outputs and pictures of the manual's examples. Run it after `make ship`.
manual-examples: $(READY_TO_TEST)
	$(BIN)/python -m scripts.manual.refresh

lint: $(READY_TO_TEST)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice $(BIN)/mypy
	$(BIN)/lint-imports

lint-js: $(JS_TOOLS)
	node_modules/.bin/eslint .
	node_modules/.bin/tsc

benchmark: $(READY)
	$(BIN)/python benchmarks/speed.py $(if $(SKELETONS),--skeletons $(SKELETONS))

# Rebuilds the shipped release for OBJECTIVE, by default makespan. SKELETONS is the folder of MK01-15.
ship: $(READY)
	$(BIN)/python scripts/ship.py $(SKELETONS) $(if $(OBJECTIVE),--objective $(OBJECTIVE))

# Records the versions now in .venv. Torch's build tag is dropped, since it differs by machine.
pin:
	$(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip \
		| sed 's/+cpu$$//' > constraints.txt
