#include "cave.h"

#include "bytes.h"
#include "hardware.h"

#define ALGORITHM_VERSION 0xC7u
#define FIRST_OFFSETS     0x8080u

/* In the fixed-latency mode, so that the time of a response says nothing of the key. */
static void run(uint32_t rounds, uint32_t lfsr, uint32_t lfsr_if_zero, uint8_t regs[16]) {
    APB(RUIM_CAVE_LFSR) = lfsr != 0 ? lfsr : lfsr_if_zero;
    APB(RUIM_CAVE_CTRL) = RUIM_CAVE_START | RUIM_CAVE_FIXED_LATENCY | rounds;
    APB(RUIM_CAVE_IRQ_ENABLE) = RUIM_CAVE_ENABLE;
    SLEEP = 0;
    APB(RUIM_CAVE_STATUS) = RUIM_CAVE_DONE;
    for (unsigned i = 0; i < 16; i += 4) put_big(regs + i, 4, APB(RUIM_CAVE_REGS0 + i));
}

/* Returns the two halves of the key, XORed, which each procedure mixes into its LFSR. */
static uint32_t load(const uint8_t *key, uint32_t data, uint32_t esn, uint32_t offsets) {
    uint32_t high = get_big(key, 4), low = get_big(key + 4, 4);
    APB(RUIM_CAVE_REGS0) = high;
    APB(RUIM_CAVE_REGS1) = low;
    APB(RUIM_CAVE_REGS2) = ALGORITHM_VERSION << 24 | data;
    APB(RUIM_CAVE_REGS3) = esn;
    APB(RUIM_CAVE_OFFSETS) = offsets;
    return high ^ low;
}

static void zeroize(void) { APB(RUIM_CAVE_CTRL) = RUIM_CAVE_ZEROIZE; }

uint32_t cave_signature(const uint8_t *key, uint32_t challenge, uint32_t data, uint32_t esn,
                        struct saved_registers *saved) {
    uint8_t regs[16];
    run(RUIM_CAVE_ROUNDS8, challenge ^ load(key, data, esn, FIRST_OFFSETS), challenge, regs);
    if (saved) {
        *saved = (struct saved_registers){APB(RUIM_CAVE_LFSR), APB(RUIM_CAVE_OFFSETS), challenge, data, esn};
    }
    zeroize();
    return (get_big(regs, 3) ^ get_big(regs + 13, 3)) & 0x3FFFF;
}

void cave_new_ssd(const uint8_t *a_key, const uint8_t randssd[7], uint32_t esn, uint8_t *ssd) {
    uint32_t low = get_big(randssd + 3, 4);
    run(RUIM_CAVE_ROUNDS8, low ^ load(a_key, get_big(randssd, 3), esn, FIRST_OFFSETS), low, ssd);
    zeroize();
}

void cave_call_keys(const uint8_t *ssd_b, const struct saved_registers *saved,
                    uint8_t keys[8 + VPM_LENGTH + 1]) {
    uint8_t regs[16];
    uint32_t folded = load(ssd_b, saved->data, saved->esn, saved->offsets);
    run(RUIM_CAVE_ROUNDS8, saved->lfsr ^ folded, saved->challenge, regs);
    for (unsigned pass = 1; pass <= 13; pass++) {
        run(0, get_big(regs, 2) << 16 | get_big(regs + 14, 2), saved->challenge, regs);
        unsigned count = pass <= 2 ? 4 : 6;
        for (unsigned i = 8 - count; i < 8; i++) *keys++ = regs[i] ^ regs[i + count];
    }
    zeroize();
}
