# Builds what soc.toml names. It needs a RISC-V gcc, and Python 3.11 with pip.
BUILD := ../../target/soc
FIRMWARE := firmware
CROSS := riscv64-unknown-elf-
CFLAGS := -march=rv32i -mabi=ilp32 -std=c11 -O2 -g -ffreestanding -nostdlib \
	-Wall -Wextra -Werror -I../../rtl

.DELETE_ON_ERROR:
.PHONY: all
all: $(BUILD)/rom.hex $(BUILD)/picorv32.v

$(BUILD)/firmware.elf: $(wildcard $(FIRMWARE)/*) ../../rtl/ruim_registers.h
	@mkdir -p $(BUILD)
	$(CROSS)gcc $(CFLAGS) -T $(FIRMWARE)/memory.ld $(FIRMWARE)/start.S $(FIRMWARE)/*.c -lgcc -o $@

$(BUILD)/rom.hex: $(BUILD)/firmware.elf
	$(CROSS)objcopy -O verilog --verilog-data-width=4 $< $@

$(BUILD)/picorv32.v: requirements.txt
	python3 -m pip install --quiet --disable-pip-version-check --upgrade --no-deps --require-hashes \
		--target $(BUILD)/fetched -r $<
	cp $(BUILD)/fetched/pythondata_cpu_picorv32/verilog/picorv32.v $@
