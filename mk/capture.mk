.PHONY: bench-capture
BENCHES += bench-capture
TEST_PACKAGES += tshark gtkwave
CAPTURE_SECONDS ?= 60

bench-capture: build ## Analyse a one-minute capture at 25 MHz, beside sigrok-cli
	@tools/scripts/need sigrok-cli gtkwave time
	cargo build --release --locked -p ruim -p ruim-capture --example record
	tools/scripts/bench-capture $(RUIM) $(dir $(RUIM))examples/record $(CAPTURE_SECONDS)
