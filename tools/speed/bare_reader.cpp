// The bare loop of `make bench-driver`: the example reader on its clock, sending one character
// after another, with no driver, card or checks. Prints the characters sent.
// Usage: bare_reader CYCLES
#include "Vreader.h"

#include <cstdio>
#include <cstdlib>

int main(int, char** arguments) {
    constexpr int command = 0x00, rate = 0x08, data = 0x0C, status = 0x10, sending = 4;
    Vreader reader;
    uint64_t cycles = 0, sent = 0;

    const auto tick = [&] {
        const bool was_high = reader.sim_clk;
        reader.HCLK = 0;
        reader.eval();
        reader.HCLK = 1;
        reader.eval();
        reader.sim_io_in = !reader.sim_io_low;
        cycles += reader.sim_clk && !was_high;
    };
    // Leaves the status on the bus.
    const auto write = [&](int address, uint32_t value) {
        reader.HTRANS = 2;
        reader.HADDR = address;
        reader.HWRITE = 1;
        tick();
        reader.HTRANS = reader.HWRITE = 0;
        reader.HADDR = status;
        reader.HWDATA = value;
        tick();
    };

    reader.HSEL = reader.HREADY = 1;
    tick();
    reader.HRESETn = 1;
    write(rate, 32 << 16 | 512);  // as after the workload's PPS
    write(command, 1);
    while (!reader.sim_rst) tick();
    for (const uint64_t wanted = std::strtoull(arguments[1], nullptr, 10); cycles < wanted; ++sent) {
        write(data, sent);
        while (reader.HRDATA & sending) tick();
    }
    std::printf("%lu\n", static_cast<unsigned long>(sent));
}
