/* The driver of the UART. The processor sleeps whenever it must wait. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

void uart_start(bool inverse);
void uart_send(const uint8_t *bytes, unsigned length);
void uart_receive(uint8_t *bytes, unsigned length);

/* `rate` is coded as TA1, and holds from the end of what has been sent. */
void uart_set_rate(uint8_t rate);

/* Sends NULL after each so many etus of silence; 0 stops that. */
void uart_send_nulls(unsigned etus);
