.PHONY: characterise
SIGNOFF += characterise

# The RTL is optimised in every Cargo profile. `make test` checks that the docs show these results.
characterise: tools ## Measure the receiver's tolerances and CAVE's latency, and plot them in docs/images
	@mkdir -p target/signoff
	cargo run --locked --quiet -p ruim-characterise -- docs/images >target/signoff/characterisation.md
	@cat target/signoff/characterisation.md
