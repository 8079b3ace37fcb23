.PHONY: vip wheel test-vip lint-vip bench-vip
LINTS += lint-vip
test: test-vip

VIP_LIBRARY := $(dir $(RUIM))libruim_vip.so
VIP_WORK := $(abspath target/vip)
PIP_QUIETLY := --quiet --disable-pip-version-check

vip: ## Build the C library for other simulators
	cargo build --release --locked --package ruim-vip

wheel: target/venv/ready ## Build the Python package's wheel in dist/
	target/venv/bin/pip wheel $(PIP_QUIETLY) --no-deps --wheel-dir dist sim/python

# The wheel holds the library that the tests' build has left, and goes into an environment of its own.
test-vip: test-build ## Test the C library, its SystemVerilog modules and its Python package
	@tools/scripts/need python3-venv python3-dev iverilog ghdl
	rm -rf $(VIP_WORK)
	python3 -m venv $(VIP_WORK)
	RUIM_VIP_LIBRARY=$(abspath $(dir $(TEST_RUIM))deps/libruim_vip.so) \
	    $(VIP_WORK)/bin/pip wheel $(PIP_QUIETLY) --no-deps --wheel-dir $(VIP_WORK) sim/python
	$(VIP_WORK)/bin/pip install $(PIP_QUIETLY) --constraint tools/speed/requirements.txt $(VIP_WORK)/ruim-*.whl
	cd $(VIP_WORK) && RUIM=$(abspath $(TEST_RUIM)) RUIM_CACHE=$(abspath target/tmp/designs) \
	    bin/python -m unittest discover --start-directory $(abspath tests/vip)

lint-vip: tools target/venv/ready ## Lint the SystemVerilog modules, and type-check the Python package
	for top in ruim_terminal ruim_card ruim_monitor; do \
	    verilator --lint-only -Wall --timing --top-module $$top -F sim/vip/export/files.f || exit; done
	target/venv/bin/mypy --config-file tools/speed/pyproject.toml sim/python/ruim sim/python/hatch_build.py

bench-vip: vip target/venv/ready ## The terminal in three other simulators, beside each one idle
	@tools/scripts/need verilator g++ python3-dev iverilog ghdl
	RUIM_VIP_LIBRARY=$(abspath $(VIP_LIBRARY)) PYTHONPATH=$(abspath sim/python) \
	    target/venv/bin/python tools/speed/measure_vip.py target/speed/vip
