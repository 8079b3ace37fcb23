.PHONY: example-soc soc soc-quick bench-soc lint-soc
SIGNOFF += soc
QUICK_SIGNOFF += soc-quick
BENCHES += bench-soc
LINTS += lint-soc

example-soc: ## Build the firmware of examples/soc, and fetch its processor
	@tools/scripts/need gcc-riscv64-unknown-elf python3-pip
	$(MAKE) -C examples/soc

soc: build example-soc ## Test examples/soc through its pins: vectors, random tests and power cuts
	@mkdir -p target/signoff
	tools/scripts/check-soc $(RUIM) all >target/signoff/soc.md
	@cat target/signoff/soc.md

soc-quick: test-build example-soc
	tools/scripts/check-soc $(TEST_RUIM) quick

bench-soc: build example-soc ## The speed of examples/soc beside a real card's
	tools/scripts/check-soc $(RUIM) speed

SOC_PYTHON := examples/soc/personalise tools/scripts/check-soc

# The firmware is built with every warning an error. PicoRV32's own warnings are not ours to mend.
lint-soc: tools example-soc target/venv/ready
	printf '`verilator_config\nlint_off -file "*/picorv32.v"\n' >target/soc/fetched.vlt
	verilator --lint-only -Wall --timescale-override 1ns/1ns --top-module soc_card target/soc/fetched.vlt \
		-F rtl/files.f rtl/ruim_silicon.sv target/soc/picorv32.v examples/soc/rtl/*.sv
	$(VENV)/bin/ruff format --no-cache --config tools/speed/pyproject.toml --check $(SOC_PYTHON)
	$(VENV)/bin/ruff check --no-cache --config tools/speed/pyproject.toml --target-version py311 $(SOC_PYTHON)
	$(VENV)/bin/mypy --config-file tools/speed/pyproject.toml --scripts-are-modules $(SOC_PYTHON)
