PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Neither a sourced ROS nor another environment's start-up hook may leak into this one.
unexport ROS_DISTRO AMENT_PREFIX_PATH PYTHONPATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
# The tests start hundreds of processes, which would each compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo quick slow-list test lint benchmark soak clean

install: $(VENV)/installed

# Messages are generated, and nodes get their executables, when the package is installed.
$(VENV)/installed: setup.py pyproject.toml CMakeLists.txt src/kinaware/nodes/table.txt \
		$(wildcard msg/*.msg srv/*.srv)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/kinaware demo

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The tests that need no ROS and no real recordings.
WITHOUT_ROS := KINAWARE_SHARED=none $(BIN)/pytest --numprocesses 2 --dist loadfile --ignore test/system

quick: install
	$(WITHOUT_ROS) -m "not slow"

# On an idle machine, when `make quick` has grown to well over a minute.
slow-list: install
	$(WITHOUT_ROS) --list-slow

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

benchmark: install
	$(BIN)/python benchmarks/run.py

soak: install
	$(BIN)/python benchmarks/run.py soak

clean:
	rm -rf $(VENV) build dist src/*.egg-info src/kinaware/msg src/kinaware/srv src/kinaware/*.so
