#include "ruim_driver.h"

enum { REGS = 0x00, LFSR = 0x40, OFFSETS = 0x44, RUN = 0x48 };

void ruim_cave_run(struct ruim_cave *state, int rounds) {
    uint32_t lfsr = 0;
    for (int i = 0; i < 4; i++) lfsr = lfsr << 8 | state->lfsr[i];
    for (int i = 0; i < 16; i++) ruim_write(REGS + 4 * i, state->regs[i]);
    ruim_write(LFSR, lfsr);
    ruim_write(OFFSETS, state->off1 << 8 | state->off2);
    ruim_write(RUN, rounds);

    /* The first read waits for the end of the run. */
    for (int i = 0; i < 16; i++) state->regs[i] = ruim_read(REGS + 4 * i);
    lfsr = ruim_read(LFSR);
    for (int i = 0; i < 4; i++) state->lfsr[i] = lfsr >> (24 - 8 * i);
    uint32_t offsets = ruim_read(OFFSETS);
    state->off1 = offsets >> 8;
    state->off2 = offsets;
}
