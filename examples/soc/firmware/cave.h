/* The procedures of 3GPP2 S.S0053, on the accelerator. Keys are 8 bytes, and an SSD is 16. */
#pragma once

#include <stdint.h>

#define VPM_LENGTH 65

/* What a signature leaves for the making of call keys. */
struct saved_registers {
    uint32_t lfsr, offsets, challenge, data, esn;
};

/* Returns the 18 bits. `saved` may be NULL. */
uint32_t cave_signature(const uint8_t *key, uint32_t challenge, uint32_t data, uint32_t esn,
                        struct saved_registers *saved);

void cave_new_ssd(const uint8_t *a_key, const uint8_t randssd[7], uint32_t esn, uint8_t *ssd);

/* The CMEA key and then the voice privacy mask, with a byte to spare. */
void cave_call_keys(const uint8_t *ssd_b, const struct saved_registers *saved,
                    uint8_t keys[8 + VPM_LENGTH + 1]);
