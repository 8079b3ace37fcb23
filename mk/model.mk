.PHONY: bench-model plan
BENCHES += bench-model

bench-model: ## Measure the reference card alone, in commands a second
	cargo bench --locked -p ruim-card --bench commands

plan: tools ## Check the test plan, and list each requirement with the vectors that cover it
	@cargo test --quiet --locked --test cli plan::every_requirement -- --nocapture
