/* SPDX-License-Identifier: MIT OR Apache-2.0 */

/* The registers of ruim_top, for firmware. Each is a 32-bit word at the offset given. A one-bit
 * field is its mask. RUIM_UART_IRQ_ENABLE has the bits of RUIM_UART_STATUS. A register with no
 * _RESET value resets to 0. */
#ifndef RUIM_REGISTERS_H
#define RUIM_REGISTERS_H

#define RUIM_REGISTERS_VERSION 1

/* Generated from registers.toml: registers */
#define RUIM_UART_CTRL                0x00u
#define RUIM_UART_CTRL_RESET          0x26u
#define RUIM_UART_INVERSE             0x1u     /* the inverse convention */
#define RUIM_UART_ERROR_SIGNAL        0x2u     /* refuse bad characters and repeat refused ones */
#define RUIM_UART_TX_ENABLE           0x4u     /* characters may start */
#define RUIM_UART_RETRIES_MASK        0x38u    /* repetitions of one character that are put up with */
#define RUIM_UART_RETRIES_SHIFT       3
#define RUIM_UART_FLUSH               0x40u    /* empties both FIFOs */

#define RUIM_UART_RATE                0x04u
#define RUIM_UART_RATE_RESET          0x11u
#define RUIM_UART_DI_MASK             0xFu     /* D, coded as in TA1. A write with a reserved code is refused */
#define RUIM_UART_DI_SHIFT            0
#define RUIM_UART_FI_MASK             0xF0u    /* F, likewise */
#define RUIM_UART_FI_SHIFT            4

#define RUIM_UART_GUARD               0x08u
#define RUIM_UART_GUARD_RESET         0x100Cu
#define RUIM_UART_GUARD_MASK          0xFFu    /* etus from the card's start edge to its next */
#define RUIM_UART_GUARD_SHIFT         0
#define RUIM_UART_TURNAROUND_MASK     0xFF00u  /* etus from the terminal's start edge to the card's next */
#define RUIM_UART_TURNAROUND_SHIFT    8

#define RUIM_UART_NULL                0x0Cu

#define RUIM_UART_DATA                0x10u
#define RUIM_UART_BYTE_MASK           0xFFu    /* a write queues a byte; a read takes the oldest received */
#define RUIM_UART_BYTE_SHIFT          0
#define RUIM_UART_DATA_PARITY_ERROR   0x100u   /* that byte's parity was bad */
#define RUIM_UART_DATA_VALID          0x200u   /* there was a byte to take */

#define RUIM_UART_STATUS              0x14u
#define RUIM_UART_STATUS_RESET        0x6u
#define RUIM_UART_RX_READY            0x1u     /* the receive FIFO holds a byte */
#define RUIM_UART_TX_EMPTY            0x2u     /* the transmit FIFO is empty */
#define RUIM_UART_TX_IDLE             0x4u     /* it is empty, and the last character is over and accepted */
#define RUIM_UART_TX_FULL             0x8u     /* the transmit FIFO is full */
#define RUIM_UART_RX_OVERFLOW         0x10u    /* a byte came when the FIFO was full, and was lost */
#define RUIM_UART_TX_OVERFLOW         0x20u    /* a byte was written when the FIFO was full, and was lost */
#define RUIM_UART_PARITY_ERROR        0x40u    /* a character came with bad parity */
#define RUIM_UART_RX_LIMIT            0x80u    /* more bad copies came in a row than RETRIES allows */
#define RUIM_UART_REFUSED             0x100u   /* the terminal refused a character */
#define RUIM_UART_GAVE_UP             0x200u   /* it did so once too often, and the byte was dropped */

#define RUIM_UART_IRQ_ENABLE          0x18u

#define RUIM_CAVE_REGS0               0x80u

#define RUIM_CAVE_REGS1               0x84u

#define RUIM_CAVE_REGS2               0x88u

#define RUIM_CAVE_REGS3               0x8Cu

#define RUIM_CAVE_LFSR                0x90u

#define RUIM_CAVE_OFFSETS             0x94u
#define RUIM_CAVE_OFF2_MASK           0xFFu    /* the high search's offset */
#define RUIM_CAVE_OFF2_SHIFT          0
#define RUIM_CAVE_OFF1_MASK           0xFF00u  /* the low search's offset */
#define RUIM_CAVE_OFF1_SHIFT          8

#define RUIM_CAVE_CTRL                0x98u
#define RUIM_CAVE_START               0x1u     /* starts a run, and clears DONE */
#define RUIM_CAVE_ROUNDS8             0x2u     /* with START: eight rounds, not four */
#define RUIM_CAVE_FIXED_LATENCY       0x4u     /* with START: a latency that does not depend on the data */
#define RUIM_CAVE_ZEROIZE             0x8u     /* clears the state and DONE; wins over START */

#define RUIM_CAVE_STATUS              0x9Cu
#define RUIM_CAVE_BUSY                0x1u     /* a run is in progress */
#define RUIM_CAVE_DONE                0x2u     /* a run has ended */

#define RUIM_CAVE_IRQ_ENABLE          0xA0u
#define RUIM_CAVE_ENABLE              0x1u     /* DONE raises the interrupt */
/* End of generated lines */

#endif
