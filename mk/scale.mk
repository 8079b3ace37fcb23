.PHONY: test-slurm bench-scale
BENCHES += bench-scale

test-slurm: tools ## Run a job array on a private single-node Slurm (needs root)
	@tools/scripts/need slurmctld slurmd slurm-client iproute2
	cargo build --locked
	tests/slurm/run $(or $(CARGO_TARGET_DIR),target)/debug/ruim

bench-scale: build ## Time and peak memory of 10,000 and 100,000 tests, and of their merge
	@tools/scripts/need time
	tools/scripts/bench-scale $(RUIM)
