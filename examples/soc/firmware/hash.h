/* MD5 (RFC 1321) and SHA-1 (FIPS 180-4), which share their blocks and padding. */
#pragma once

#include <stdint.h>

enum algorithm { MD5, SHA1 };

struct hash {
    enum algorithm algorithm;
    uint32_t state[5];
    uint32_t length;
    uint8_t block[64];
};

void hash_start(struct hash *hash, enum algorithm algorithm);
void hash_add(struct hash *hash, const uint8_t *bytes, unsigned length);

/* Writes 16 bytes for MD5, and 20 for SHA-1. */
void hash_finish(struct hash *hash, uint8_t *digest);
