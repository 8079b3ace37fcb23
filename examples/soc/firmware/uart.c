#include "uart.h"

#include "hardware.h"

static void sleep_until(uint32_t status) {
    APB(RUIM_UART_IRQ_ENABLE) = status;
    SLEEP = 0;
    APB(RUIM_UART_IRQ_ENABLE) = 0;
}

void uart_start(bool inverse) {
    APB(RUIM_UART_CTRL) = RUIM_UART_CTRL_RESET | RUIM_UART_FLUSH | (inverse ? RUIM_UART_INVERSE : 0);
}

/* After GAVE_UP nothing more leaves, and the card is mute until the terminal resets it. */
void uart_send(const uint8_t *bytes, unsigned length) {
    while (length--) {
        if (APB(RUIM_UART_STATUS) & RUIM_UART_TX_FULL) sleep_until(RUIM_UART_TX_EMPTY);
        APB(RUIM_UART_DATA) = *bytes++;
    }
}

void uart_receive(uint8_t *bytes, unsigned length) {
    for (uint8_t *end = bytes + length; bytes < end;) {
        uint32_t data = APB(RUIM_UART_DATA);
        if (data & RUIM_UART_DATA_VALID) *bytes++ = data;
        else sleep_until(RUIM_UART_RX_READY);
    }
}

void uart_set_rate(uint8_t rate) {
    sleep_until(RUIM_UART_TX_IDLE);
    APB(RUIM_UART_RATE) = rate;
}

void uart_send_nulls(unsigned etus) { APB(RUIM_UART_NULL) = etus; }
