// The bare loop of `make bench-driver`: the example UART on its two clocks, sending one character
// after another, with no driver, terminal or checks. Prints the characters sent.
// Usage: bare_uart CYCLES
#include "Vwb_uart.h"

#include <cstdio>
#include <cstdlib>

int main(int, char** arguments) {
    constexpr uint64_t card_half_ps = 140'000, system_half_ps = 31'250;
    constexpr int data = 0, mode = 2, etu_low = 3, etu_high = 4;
    Vwb_uart uart;
    uint64_t cycles = 0, sent = 0, card_edge = card_half_ps, system_edge = system_half_ps;

    // Goes on to the next rising edge of the system clock.
    const auto tick = [&] {
        for (bool rose = false; !rose; uart.eval()) {
            if (card_edge < system_edge) {
                card_edge += card_half_ps;
                cycles += uart.card_clk ^= 1;
            } else {
                system_edge += system_half_ps;
                rose = uart.wb_clk ^= 1;
            }
        }
        uart.io_in = !uart.io_oe;
    };
    const auto write = [&](int address, uint8_t value) {
        uart.wb_cyc = uart.wb_stb = uart.wb_we = 1;
        uart.wb_adr = address;
        uart.wb_dat_i = value;
        do tick();
        while (!uart.wb_ack);
        uart.wb_cyc = uart.wb_stb = 0;
        tick();
    };

    uart.wb_rst = 1;
    tick();
    uart.wb_rst = 0;
    write(mode, 0);
    write(etu_low, 0);  // 16 cycles, as after the workload's PPS
    write(etu_high, 1);
    for (const uint64_t wanted = std::strtoull(arguments[1], nullptr, 10); cycles < wanted; ++sent) {
        write(data, sent);
        while (!uart.irq) tick();
    }
    std::printf("%lu\n", static_cast<unsigned long>(sent));
}
