# Every target sets up .venv first. FIXVENUE_COMPILE=0 leaves the order path as plain Python.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11,$(shell \
	$(name) -c 'import sys; assert sys.version_info >= (3, 11)' 2>/dev/null && echo $(name))))
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := exchange fixvenue gateway marketdata
# As variables, the pins also reach the environment in which pip builds the project.
PIP := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt \
	$(BIN)/python -m pip --disable-pip-version-check install --quiet

# The editable install compiles modules in place, so a change to one means installing again.
FIND_EXTENSIONS := find $(PACKAGES) -name '*.so'
COMPILED := $(shell $(FIND_EXTENSIONS) | sed 's/\..*/.py/')
BUILD := $(if $(filter 0,$(FIXVENUE_COMPILE)),plain,compiled)
INSTALLED := $(VENV)/installed-$(BUILD)
TOOLS := $(VENV)/tools

.PHONY: run test lint test-netns test-browser test-container test-package constraints clean

run: $(INSTALLED)
	exec $(BIN)/fixvenue serve $(ARGS)

test: $(TOOLS) $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 $(ARGS)

test-netns test-browser test-container test-package: $(TOOLS) $(INSTALLED)
	$(BIN)/pytest -m $(@:test-%=%) $(ARGS)

lint: $(TOOLS)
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
	$(remove-compiled)
	rm -rf $(VENV) dist *.egg-info

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "fixvenue needs Python 3.11 or later: set PYTHON"; exit 2; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 2; }

$(INSTALLED): pyproject.toml constraints.txt $(wildcard setup.py) $(COMPILED) | $(BIN)/python
	@echo "Installing fixvenue$(if $(filter compiled,$(BUILD)), and compiling it: a minute or two)"
	@rm -f $(VENV)/installed-*
	@$(remove-compiled)
	$(PIP) --editable .
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

# A compiled module whose source is gone counts as changed.
$(COMPILED):

$(TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	@$(call requirements,$(VENV)) | $(PIP) -r /dev/stdin
	@touch $@

# A stale extension module would be imported in place of its changed source.
remove-compiled = rm -rf build *.so; $(FIND_EXTENSIONS) -delete

requirements = $(1)/bin/python -c 'import tomllib; \
	file = tomllib.load(open("pyproject.toml", "rb")); project = file["project"]; \
	print(*file["build-system"]["requires"], *project["dependencies"], \
	*project["optional-dependencies"]["dev"], sep="\n")'
