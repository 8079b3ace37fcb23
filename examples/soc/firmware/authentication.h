/* What OTASP shares with the authentication commands. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Keys that a programming session has made, and that wait for COMMIT. */
extern struct new_keys {
    bool has_a_key, has_ssd;
    uint8_t a_key[8], ssd[16];
} new_keys;

/* Set by a right answer to a challenge of the card's. */
extern bool network_has_answered;

/* The 32 bits that CAVE takes as the ESN. `field` is the handset's in a command, or NULL. */
uint32_t esn_for_cave(const uint8_t *field);

/* Call it at each reset, before imsi_s1. */
void choose_imsi(void);
uint32_t imsi_s1(void);

/* The card's own random number. C.S0023-0 4.2.1 lets the issuer take the handset's seed as it is.
 * This chip has no source of noise; one that has should use it here. */
void draw_random(uint8_t *number, const uint8_t *seed, unsigned length);
