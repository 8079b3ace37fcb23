/* The driver of reader.sv. */
#include "ruim_driver.h"

enum { COMMAND = 0x00, MODE = 0x04, RATE = 0x08, DATA = 0x0C, STATUS = 0x10 };
enum { ACTIVATE = 1, WARM_RESET = 2, DEACTIVATE = 4 };    /* COMMAND */
enum { INVERSE = 1, T1 = 2, STOP = 4, STOP_HIGH = 8 };    /* MODE */
enum { ACTIVE = 1, OFF = 2, SENDING = 4 };                /* STATUS */

static uint32_t mode, bus_clocks_per_etu;

static void command(uint32_t order, uint32_t done) {
    ruim_write(COMMAND, order);
    while (!(ruim_read(STATUS) & done)) ruim_wait(16);
}

void ruim_activate(void) { command(ACTIVATE, ACTIVE); }
void ruim_warm_reset(void) { command(WARM_RESET, ACTIVE); }
void ruim_deactivate(void) { command(DEACTIVATE, OFF); }
void ruim_clock_stop(bool high) { ruim_write(MODE, mode | STOP | (high ? STOP_HIGH : 0)); }
void ruim_clock_start(void) { ruim_write(MODE, mode); }

bool ruim_uart_setup(const struct ruim_line *line) {
    if (line->f < 8 * line->d) return false;
    mode = (line->inverse ? INVERSE : 0) | (line->t1 ? T1 : 0);
    bus_clocks_per_etu = 4 * line->f / line->d;
    ruim_write(MODE, mode);
    ruim_write(RATE, line->d << 16 | line->f);
    return true;
}

void ruim_uart_send(uint8_t byte) {
    ruim_write(DATA, byte);
    ruim_wait(10 * bus_clocks_per_etu);
    while (ruim_read(STATUS) & SENDING) ruim_wait(bus_clocks_per_etu / 2);
}

/* DATA has the parity error in bit 8, and all bits set when nothing has come. */
int ruim_uart_receive(void) { return (int)ruim_read(DATA); }
