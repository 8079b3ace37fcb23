/* Strings of bytes and of bits. There is no C library. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

void *memcpy(void *to, const void *from, size_t length);
void *memset(void *to, int value, size_t length);

/* Takes equally long wherever the two differ. */
bool same_bytes(const uint8_t *a, const uint8_t *b, unsigned length);

uint32_t get_big(const uint8_t *from, unsigned length);
uint32_t get_little(const uint8_t *from, unsigned length);
void put_big(uint8_t *to, unsigned length, uint32_t value);
void put_little(uint8_t *to, unsigned length, uint32_t value);

static inline unsigned least(unsigned a, unsigned b) { return a < b ? a : b; }

/* Fields of up to 32 bits, packed from the top bit of the first byte. Beyond `size` bytes a read
 * gives zeros and a write is dropped, and bits_used shows it. */
struct bits {
    uint8_t *bytes;
    unsigned size;
    unsigned position;
};

uint32_t bits_get(struct bits *bits, unsigned width);
void bits_put(struct bits *bits, unsigned width, uint32_t value);

/* In whole bytes. */
static inline unsigned bits_used(const struct bits *bits) { return (bits->position + 7) / 8; }
