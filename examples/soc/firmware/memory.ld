MEMORY {
    rom (rx) : ORIGIN = 0x00000000, LENGTH = 32K
    ram (rw) : ORIGIN = 0x10000000, LENGTH = 32K
}

SECTIONS {
    .text : { KEEP(*(.start)) *(.text*) *(.rodata*) *(.srodata*) . = ALIGN(4); } > rom
    .data : { *(.data*) *(.sdata*) } > ram
    .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.sbss*) *(.bss*) . = ALIGN(4); bss_end = .; } > ram
    .noinit (NOLOAD) : { *(.noinit) free_start = .; } > ram
    /DISCARD/ : { *(.eh_frame) }
}

stack_top = ORIGIN(ram) + LENGTH(ram);
ASSERT(SIZEOF(.data) == 0, "start.S gives variables no first value but zero")
ASSERT(stack_top - free_start >= 1K, "too little RAM is left for the stack")
