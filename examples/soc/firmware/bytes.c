#include "bytes.h"

void *memcpy(void *to, const void *from, size_t length) {
    for (size_t i = 0; i < length; i++) ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    return to;
}

void *memset(void *to, int value, size_t length) {
    for (size_t i = 0; i < length; i++) ((uint8_t *)to)[i] = value;
    return to;
}

bool same_bytes(const uint8_t *a, const uint8_t *b, unsigned length) {
    uint8_t difference = 0;
    while (length--) difference |= *a++ ^ *b++;
    return difference == 0;
}

uint32_t get_big(const uint8_t *from, unsigned length) {
    uint32_t value = 0;
    while (length--) value = value << 8 | *from++;
    return value;
}

uint32_t get_little(const uint8_t *from, unsigned length) {
    uint32_t value = 0;
    while (length--) value = value << 8 | from[length];
    return value;
}

void put_big(uint8_t *to, unsigned length, uint32_t value) {
    for (; length--; value >>= 8) to[length] = value;
}

void put_little(uint8_t *to, unsigned length, uint32_t value) {
    for (; length--; value >>= 8) *to++ = value;
}

uint32_t bits_get(struct bits *bits, unsigned width) {
    uint32_t value = 0;
    for (; width--; bits->position++) {
        unsigned at = bits->position / 8;
        value = value << 1 | (at < bits->size && bits->bytes[at] & 0x80 >> bits->position % 8);
    }
    return value;
}

void bits_put(struct bits *bits, unsigned width, uint32_t value) {
    for (; width--; bits->position++) {
        unsigned at = bits->position / 8, bit = bits->position % 8;
        if (at >= bits->size) continue;
        if (bit == 0) bits->bytes[at] = 0;
        bits->bytes[at] |= (value >> width & 1) << (7 - bit);
    }
}
