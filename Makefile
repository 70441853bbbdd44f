# Every target sets up .venv first. FIXVENUE_COMPILE=0 leaves the order path as plain Python.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11,$(shell \
	$(name) -c 'import sys; assert sys.version_info >= (3, 11)' 2>/dev/null && echo $(name))))
VENV ?= .venv
BIN := $(VENV)/bin
FOLDERS := exchange fixvenue gateway marketdata
# As variables, the pins also reach the environment in which pip builds the project.
pins = PIP_CONSTRAINT=$(1) PIP_BUILD_CONSTRAINT=$(1)
PINS := $(call pins,constraints.txt)
INSTALL := --disable-pip-version-check install --quiet
PIP := $(PINS) $(BIN)/python -m pip $(INSTALL)
INSTALLED := $(VENV)/installed
TOOLS := $(VENV)/tools
LOWEST := build/lowest
# Between them, these use every dependency.
LOWEST_TESTS := $(addprefix tests/fixvenue/,api cli settings client files \
	scenarios/test_loading.py server/test_serve.py certification/test_plans.py)
END_TO_END_TESTS := tests/fixvenue --ignore tests/fixvenue/files \
	tests/gateway/order_entry tests/gateway/market_data

.PHONY: run compile test lint test-netns test-browser test-container test-package test-release \
	test-cluster test-fuzz test-node test-lowest test-delayed games coverage constraints clean

# A manual market has no members, and a settings file says for itself whether it wants them.
MEMBERS = $(if $(filter manual %=manual --config --config=%,$(ARGS) $(FIXVENUE_MARKET))$(FIXVENUE_CONFIG),,--members)

run: $(INSTALLED)
	@$(PINS) $(BIN)/python scripts/compile.py --background
	exec $(BIN)/fixvenue serve $(MEMBERS) $(ARGS)

compile: $(INSTALLED)
	@$(PINS) $(BIN)/python scripts/compile.py

test: $(TOOLS) compile
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 $(ARGS)

test-netns test-browser test-release: compile
test-node: build/jspurefix/installed
test-netns test-browser test-release test-container test-package test-fuzz test-node: $(TOOLS) $(INSTALLED)
	$(BIN)/pytest -m $(@:test-%=%) $(ARGS)

# Much of its time goes on waiting for timers.
test-cluster: $(TOOLS) compile
	$(BIN)/pytest -m cluster --numprocesses 2 --dist loadfile $(or $(ARGS),tests/fixvenue/cluster)

# The tests that start a venue, on the link that serialises everything and delivers it late.
test-delayed: $(TOOLS) compile
	DELAY_FIXVENUE_LINK=1 $(BIN)/pytest --numprocesses 4 $(or $(ARGS),$(END_TO_END_TESTS))

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest --numprocesses auto --maxprocesses 8 $(or $(ARGS),$(LOWEST_TESTS))

# New seeds each time, so CI leaves this out.
games: $(TOOLS) $(INSTALLED)
	$(BIN)/python -m tests.support.fresh_games $(ARGS)

# Compiled modules cannot be traced. The floor is in pyproject.toml.
coverage: export FIXVENUE_COMPILE = 0
coverage: $(TOOLS) compile
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest --numprocesses auto --maxprocesses 8 $(ARGS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

lint: $(TOOLS) $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Pins the newest release of everything that pyproject.toml names.
constraints:
	rm -rf build/pins
	$(PYTHON) -m venv build/pins
	$(call requirements,build/pins) | build/pins/bin/pip install --quiet --upgrade -r /dev/stdin
	echo '# The versions that CI tests. `make constraints` renews them.' > constraints.txt
	build/pins/bin/pip list --format=freeze --exclude pip >> constraints.txt

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "fixvenue needs Python 3.11 or later: set PYTHON"; exit 2; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 2; }

# Extension modules beside the source, as earlier releases left them, would hide every edit.
$(INSTALLED): pyproject.toml constraints.txt setup.py | $(BIN)/python
	@echo "Installing fixvenue"
	@find $(FOLDERS) -name '*.so' -delete; rm -f *.so
	$(PIP) --editable .
	@printf '%s\n' "$(CURDIR)/scripts" 'import fixvenue_compiled; fixvenue_compiled.install()' \
		> "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/fixvenue_compiled.pth"
	@$(BIN)/python -m compileall -q $(FOLDERS)
	@touch $@

# The lowest versions have wheels for the lowest Python.
$(LOWEST)/installed: pyproject.toml constraints.txt scripts/lowest.py
	python3.11 -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python scripts/lowest.py > $(LOWEST)/constraints.txt
	$(call pins,$(LOWEST)/constraints.txt) $(LOWEST)/bin/python -m pip $(INSTALL) --editable . \
		hypothesis jsonschema pyarrow pytest pytest-asyncio pytest-timeout pytest-xdist trustme
	@touch $@

build/jspurefix/installed: examples/jspurefix/package.json examples/jspurefix/.npmrc
	mkdir -p $(@D) && cp $^ $(@D)
	cd $(@D) && npm install --no-audit --no-fund --loglevel error
	@touch $@

$(TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	@$(call requirements,$(VENV)) | $(PIP) -r /dev/stdin
	@touch $@

requirements = $(1)/bin/python -c 'import tomllib; \
	file = tomllib.load(open("pyproject.toml", "rb")); project = file["project"]; \
	print(*file["build-system"]["requires"], *project["dependencies"], \
	*project["optional-dependencies"]["dev"], sep="\n")'
