/* The address map of rtl/soc_card.sv. */
#pragma once

#include <stdint.h>

#include "ruim_registers.h"

#define WORD(address) (*(volatile uint32_t *)(address))

#define EEPROM_BASE 0x20000000u /* a write goes to the page latch */
#define EEPROM_SIZE 0x10000u
#define EEPROM_PAGE 64u

#define MULTIPLIER_MODULUS     WORD(0x30000000u)
#define MULTIPLIER_BASE        WORD(0x30000004u)
#define MULTIPLIER_ACCUMULATOR WORD(0x30000008u)
#define MULTIPLIER_SQUARE      WORD(0x3000000Cu)
#define MULTIPLIER_MULTIPLY    WORD(0x30000010u)

#define APB(offset) WORD(0x40000000u + (offset))

#define EEPROM_PROGRAM WORD(0x50000000u) /* a write ends when the latch has been programmed */
#define SLEEP          WORD(0x60000000u) /* a write ends when the UART or CAVE interrupts */
