/* The exchange of an A-key by Diffie-Hellman (C.S0023-0 4.3.2.2 and 4.3.2.3). Numbers are big-endian. */
#include "authentication.h"
#include "hardware.h"
#include "otasp.h"

#define PROTOCOL_REVISION 2
#define LONG  KEY_EXCHANGE_LENGTH /* bytes of P and of a result */
#define SHORT 20                  /* of G and of the secret x */

static struct {
    bool begun;
    uint8_t p[LONG], g[SHORT], x[SHORT];
} exchange;

static void load(volatile uint32_t *place, const uint8_t *number, unsigned length) {
    for (unsigned i = length; i < LONG; i += 4) *place = 0;
    for (unsigned i = 0; i < length; i += 4) *place = get_big(number + i, 4);
}

/* base^x mod P. Its time shows how many bits of x are set, and x is used once. */
static void raise(const uint8_t *base, unsigned length, uint8_t result[LONG]) {
    load(&MULTIPLIER_MODULUS, exchange.p, LONG);
    load(&MULTIPLIER_BASE, base, length);
    load(&MULTIPLIER_ACCUMULATOR, (const uint8_t[]){0, 0, 0, 1}, 4);
    for (unsigned bit = 0; bit < 8 * SHORT; bit++) {
        MULTIPLIER_SQUARE = 0;
        if (exchange.x[bit / 8] & 0x80 >> bit % 8) MULTIPLIER_MULTIPLY = 0;
    }
    for (unsigned i = 0; i < LONG; i += 4) put_big(result + i, 4, MULTIPLIER_ACCUMULATOR);
}

static bool is_below(const uint8_t *number, unsigned length, uint8_t limit) {
    while (length > 1 && *number == 0) number++, length--;
    return length == 1 && *number < limit;
}

/* RANDSeed, the protocol's revision, the lengths of P and G, P and G. */
enum result key_exchange_begin(const uint8_t request[107]) {
    const uint8_t *header = request + SHORT, *p = header + 3;
    if (header[0] != PROTOCOL_REVISION) return VERSION_MISMATCH;
    if (header[1] != LONG || header[2] != SHORT) return SIZE_MISMATCH;
    if (is_below(p, LONG, 2)) return INVALID_PARAMETER;
    memcpy(exchange.p, p, LONG);
    memcpy(exchange.g, p + LONG, SHORT);
    draw_random(exchange.x, request, SHORT);
    if (is_below(exchange.x, SHORT, 4)) exchange.x[SHORT - 1] += 4;
    exchange.begun = true;
    return ACCEPTED;
}

enum result key_exchange_finish(const uint8_t *bs_result, unsigned length, uint8_t *ms_result) {
    if (!exchange.begun) return MESSAGE_NOT_EXPECTED;
    if (length != LONG) return SIZE_MISMATCH;
    uint8_t shared[LONG];
    raise(bs_result, LONG, shared);
    memcpy(new_keys.a_key, shared + LONG - sizeof new_keys.a_key, sizeof new_keys.a_key);
    new_keys.has_a_key = true;
    raise(exchange.g, SHORT, ms_result);
    key_exchange_discard();
    return ACCEPTED;
}

void key_exchange_discard(void) { memset(&exchange, 0, sizeof exchange); }
