#include "hash.h"

#include "bytes.h"

static uint32_t rotate(uint32_t word, unsigned left) { return word << left | word >> (32 - left); }

static void md5_block(uint32_t state[4], const uint8_t *block) {
    /* 2^32 |sin(i + 1)| */
    static const uint32_t SINES[64] = {
        0xD76AA478, 0xE8C7B756, 0x242070DB, 0xC1BDCEEE, 0xF57C0FAF, 0x4787C62A, 0xA8304613, 0xFD469501,
        0x698098D8, 0x8B44F7AF, 0xFFFF5BB1, 0x895CD7BE, 0x6B901122, 0xFD987193, 0xA679438E, 0x49B40821,
        0xF61E2562, 0xC040B340, 0x265E5A51, 0xE9B6C7AA, 0xD62F105D, 0x02441453, 0xD8A1E681, 0xE7D3FBC8,
        0x21E1CDE6, 0xC33707D6, 0xF4D50D87, 0x455A14ED, 0xA9E3E905, 0xFCEFA3F8, 0x676F02D9, 0x8D2A4C8A,
        0xFFFA3942, 0x8771F681, 0x6D9D6122, 0xFDE5380C, 0xA4BEEA44, 0x4BDECFA9, 0xF6BB4B60, 0xBEBFBC70,
        0x289B7EC6, 0xEAA127FA, 0xD4EF3085, 0x04881D05, 0xD9D4D039, 0xE6DB99E5, 0x1FA27CF8, 0xC4AC5665,
        0xF4292244, 0x432AFF97, 0xAB9423A7, 0xFC93A039, 0x655B59C3, 0x8F0CCC92, 0xFFEFF47D, 0x85845DD1,
        0x6FA87E4F, 0xFE2CE6E0, 0xA3014314, 0x4E0811A1, 0xF7537E82, 0xBD3AF235, 0x2AD7D2BB, 0xEB86D391,
    };
    static const uint8_t SHIFTS[4][4] = {{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    uint32_t words[16], a = state[0], b = state[1], c = state[2], d = state[3];
    for (unsigned i = 0; i < 16; i++) words[i] = get_little(block + 4 * i, 4);
    for (unsigned i = 0; i < 64; i++) {
        uint32_t sum = a + SINES[i];
        if (i < 16) sum += ((b & c) | (~b & d)) + words[i];
        else if (i < 32) sum += ((d & b) | (~d & c)) + words[(5 * i + 1) % 16];
        else if (i < 48) sum += (b ^ c ^ d) + words[(3 * i + 5) % 16];
        else sum += (c ^ (b | ~d)) + words[7 * i % 16];
        a = d, d = c, c = b, b += rotate(sum, SHIFTS[i / 16][i % 4]);
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
}

static void sha1_block(uint32_t state[5], const uint8_t *block) {
    uint32_t words[16], a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
    for (unsigned i = 0; i < 80; i++) {
        uint32_t *word = &words[i % 16];
        if (i < 16) *word = get_big(block + 4 * i, 4);
        else *word = rotate(*word ^ words[(i - 3) % 16] ^ words[(i - 8) % 16] ^ words[(i - 14) % 16], 1);
        uint32_t sum = rotate(a, 5) + e + *word;
        if (i < 20) sum += ((b & c) | (~b & d)) + 0x5A827999;
        else if (i < 40) sum += (b ^ c ^ d) + 0x6ED9EBA1;
        else if (i < 60) sum += ((b & c) | (b & d) | (c & d)) + 0x8F1BBCDC;
        else sum += (b ^ c ^ d) + 0xCA62C1D6;
        e = d, d = c, c = rotate(b, 30), b = a, a = sum;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d, state[4] += e;
}

void hash_start(struct hash *hash, enum algorithm algorithm) {
    static const uint32_t FIRST[5] = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};
    hash->algorithm = algorithm;
    hash->length = 0;
    memcpy(hash->state, FIRST, sizeof FIRST);
}

void hash_add(struct hash *hash, const uint8_t *bytes, unsigned length) {
    while (length--) {
        hash->block[hash->length++ % 64] = *bytes++;
        if (hash->length % 64 == 0) (hash->algorithm == MD5 ? md5_block : sha1_block)(hash->state, hash->block);
    }
}

void hash_finish(struct hash *hash, uint8_t *digest) {
    static const uint8_t PADDING[64] = {0x80};
    uint8_t bits[8] = {0};
    bool md5 = hash->algorithm == MD5;
    void (*put)(uint8_t *, unsigned, uint32_t) = md5 ? put_little : put_big;
    put(bits + (md5 ? 0 : 4), 4, hash->length * 8);
    hash_add(hash, PADDING, (55 - hash->length) % 64 + 1);
    hash_add(hash, bits, sizeof bits);
    for (unsigned i = 0; i < (md5 ? 4 : 5); i++) put(digest + 4 * i, 4, hash->state[i]);
}
