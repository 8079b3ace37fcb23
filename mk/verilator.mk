.PHONY: test-conda-verilator

CONDA := $(abspath target/conda)

# conda-forge's Verilator comes with a g++ that is newer than the system's, which is tested too.
test-conda-verilator: tools ## Build with conda-forge's newest Verilator, and test the suite and --dut
	@command -v micromamba >/dev/null || { echo "Please install micromamba" >&2; exit 2; }
	micromamba create --yes --quiet --prefix $(CONDA) --channel conda-forge verilator
	export VERILATOR=$(CONDA)/bin/verilator CXX=$$(echo $(CONDA)/bin/*-conda-linux-gnu-g++) \
	    CARGO_TARGET_DIR=target/conda-build && \
	$$VERILATOR --version && \
	cargo run --locked -- run && \
	cargo test --locked --test cli design::
TEST_PACKAGES += ghdl zlib1g-dev
