#include "ruim_driver.h"

enum { DATA, STATUS, MODE, ETU_LOW, ETU_HIGH };
enum { FULL = 1, BAD_PARITY = 2 };

bool ruim_uart_setup(const struct ruim_line *line) {
    uint32_t sixteenths = (16 * line->f + line->d / 2) / line->d;
    ruim_write(MODE, line->inverse | line->t1 << 1);
    ruim_write(ETU_LOW, sixteenths & 0xFF);
    ruim_write(ETU_HIGH, sixteenths >> 8);
    return true;
}

void ruim_uart_send(uint8_t byte) {
    ruim_write(DATA, byte);
    while (!ruim_wait_irq(100000)) {
    }
}

int ruim_uart_receive(void) {
    uint32_t status = ruim_read(STATUS);
    if (!(status & FULL)) return -1;
    return ruim_read(DATA) | (status & BAD_PARITY ? RUIM_PARITY_ERROR : 0);
}
