/* COMPUTE IP AUTHENTICATION: CHAP (RFC 1994) for Simple IP and HRPD, and Mobile IP's authenticators
 * for the home agent (RFC 2002) and the AAA server (RFC 3012). */
#include "bytes.h"
#include "commands.h"
#include "hash.h"
#include "image.h"

#define DIGEST_LENGTH  16
#define MOST_CHALLENGE 237

enum function { SIMPLE_IP, MN_HA, REQUEST_HASH, MN_AAA, HRPD }; /* P1 */
enum block { FIRST, NEXT, SINGLE, LAST };                       /* P2 */

static struct hash hash;
static uint8_t chained; /* the function whose next block is awaited, or 0 */
static const struct secret *home_agent_secret;
static uint8_t request_hash[DIGEST_LENGTH];
static bool has_request_hash;

static const struct secret *find(const struct secret *secrets, unsigned nai) {
    return nai < NAI_COUNT && secrets[nai].length != ABSENT ? &secrets[nai] : NULL;
}

static void add_secret(const struct secret *secret) { hash_add(&hash, secret->value, secret->length); }

/* Begins with one byte and the secret, as CHAP and MN-AAA both do. */
static void start(const uint8_t *first, const struct secret *secret) {
    hash_start(&hash, MD5);
    hash_add(&hash, first, 1);
    add_secret(secret);
}

static uint16_t offer_digest(void) {
    hash_finish(&hash, response);
    return offer(DIGEST_LENGTH);
}

/* The CHAP identifier, for Simple IP an NAI index, and the challenge. */
static uint16_t chap(const struct apdu *apdu) {
    unsigned header = apdu->p1 == SIMPLE_IP ? 2 : 1;
    if (apdu->length <= header) return SW_WRONG_LENGTH;
    const struct secret *secret = header == 2 ? find(IMAGE->chap, apdu->data[1]) : find(&IMAGE->hrpd, 0);
    if (!secret) return SW_OUT_OF_RANGE;
    start(apdu->data, secret);
    hash_add(&hash, apdu->data + header, apdu->length - header);
    return offer_digest();
}

/* An NAI index and the challenge. */
static uint16_t mn_aaa(const struct apdu *apdu) {
    if (apdu->length < 2) return SW_WRONG_LENGTH;
    if (!has_request_hash) return SW_OUT_OF_SEQUENCE;
    const struct secret *secret = find(IMAGE->mn_aaa, apdu->data[0]);
    if (!secret) return SW_OUT_OF_RANGE;
    unsigned count = least(apdu->length - 1, MOST_CHALLENGE);
    start(apdu->data + 1, secret);
    hash_add(&hash, request_hash, DIGEST_LENGTH);
    hash_add(&hash, apdu->data + apdu->length - count, count);
    has_request_hash = false;
    return offer_digest();
}

/* A block of a message. For MN-HA an NAI index goes before the first. */
static uint16_t message_block(const struct apdu *apdu, bool continues) {
    const uint8_t *bytes = apdu->data, *end = bytes + apdu->length;
    if (apdu->length == 0) return SW_WRONG_LENGTH;
    if (apdu->p2 == FIRST || apdu->p2 == SINGLE) {
        hash_start(&hash, MD5);
        if (apdu->p1 == MN_HA) {
            home_agent_secret = find(IMAGE->mn_ha, *bytes++);
            if (!home_agent_secret) return SW_OUT_OF_RANGE;
            add_secret(home_agent_secret);
        } else {
            has_request_hash = false;
        }
    } else if (!continues) {
        return SW_OUT_OF_SEQUENCE;
    }
    hash_add(&hash, bytes, end - bytes);

    if (apdu->p2 == FIRST || apdu->p2 == NEXT) {
        chained = apdu->p1;
    } else if (apdu->p1 == MN_HA) {
        add_secret(home_agent_secret);
        return offer_digest();
    } else {
        hash_finish(&hash, request_hash);
        has_request_hash = true;
    }
    return SW_OK;
}

uint16_t compute_ip_authentication(struct apdu *apdu) {
    bool in_blocks = apdu->p1 == MN_HA || apdu->p1 == REQUEST_HASH, continues = apdu->p1 == chained;
    if (apdu->p1 > HRPD || apdu->p2 > (in_blocks ? LAST : 0)) return SW_WRONG_PARAMETER;
    chained = 0;
    if (in_blocks) return message_block(apdu, continues);
    return apdu->p1 == MN_AAA ? mn_aaa(apdu) : chap(apdu);
}
