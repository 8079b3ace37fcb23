/* The CAVE commands and STORE ESN_ME (C.S0023-0 4.4 and 4.6). */
#include "authentication.h"

#include "bytes.h"
#include "cave.h"
#include "commands.h"
#include "files.h"
#include "hash.h"
#include "store.h"

#define ESN_FIELD   7 /* bytes, the lowest first */
#define MEID_LENGTH 7

enum { UNTIL_COMMIT = 0x04, SAVE_REGISTERS = 0x10 }; /* of Process_Control */
enum { USE_UIMID = 0x01, USE_EUIMID = 0x02 };        /* of EF_USGIND */

struct new_keys new_keys;
bool network_has_answered;

static struct {
    uint8_t class, s2[2], s1[3];
} imsi;
static bool handset_is_known; /* it has stored its ESN since the reset */

static struct {
    enum { NOT_BEGUN, CHALLENGED, CALCULATED } step;
    bool until_commit;
    uint32_t randbs, authbs;
    uint8_t ssd[16];
} update;

static struct {
    bool valid;
    struct saved_registers registers;
    uint8_t ssd_b[8];
} call;

void draw_random(uint8_t *number, const uint8_t *seed, unsigned length) { memcpy(number, seed, length); }

static unsigned usage(void) {
    const struct file *file = cdma_file(EF_USGIND);
    return file ? file_number(file, 0, 1) : IMAGE->use_uimid ? USE_UIMID : 0;
}

/* An MEID's stand-in: 80, and the end of its SHA-1. */
static uint32_t pseudo_esn(const uint8_t *meid) {
    struct hash hash;
    uint8_t digest[20];
    hash_start(&hash, SHA1);
    for (unsigned i = MEID_LENGTH; i-- > 0;) hash_add(&hash, meid + i, 1);
    hash_finish(&hash, digest);
    return 0x80000000 | get_big(digest + 17, 3);
}

/* C.S0023-0 4.2.2 fixes the ESN and the IMSI when the card is inserted. Later revisions take the
 * ESN from the command, and the IMSI as it stands. */
uint32_t esn_for_cave(const uint8_t *field) {
    if (usage() & USE_UIMID) return file_number(cdma_file(EF_RUIMID), 1, 4);
    if (field && (IMAGE->later_revision || !handset_is_known)) return get_little(field, 4);
    uint8_t stored[1 + ESN_FIELD];
    file_read(cdma_file(EF_ESN_ME), 0, stored, sizeof stored);
    bool is_meid = IMAGE->later_revision && stored[0] == MEID_LENGTH;
    return is_meid ? pseudo_esn(stored + 1) : get_little(stored + 1, 4);
}

/* 3.4.2: IMSI_T serves if it alone is programmed. */
void choose_imsi(void) {
    enum { PROGRAMMED = 0x80 };
    const struct file *m = cdma_file(EF_IMSI_M), *t = cdma_file(EF_IMSI_T);
    bool only_t = !(file_number(m, 7, 1) & PROGRAMMED) && file_number(t, 7, 1) & PROGRAMMED;
    file_read(only_t ? t : m, 0, &imsi, sizeof imsi);
}

uint32_t imsi_s1(void) {
    if (IMAGE->later_revision) choose_imsi();
    return get_little(imsi.s1, 3);
}

uint16_t store_esn(struct apdu *apdu) {
    enum { CHANGED = 0x01, USAGE_BIT = 0x10, EUIMID_USED = 0x20 };
    if (apdu->p1 > IMAGE->later_revision) return SW_WRONG_PARAMETER;
    apdu->data[0] &= 0x0F; /* the length; the rest of the byte is reserved */
    if (apdu->data[0] > ESN_FIELD) return SW_WRONG_PARAMETER;
    const struct file *file = cdma_file(EF_ESN_ME);
    uint8_t stored[1 + ESN_FIELD];
    file_read(file, 0, stored, sizeof stored);
    response[0] = same_bytes(stored, apdu->data, sizeof stored) ? 0 : CHANGED;
    if (response[0] == CHANGED) {
        file_stage(file, 0, apdu->data, sizeof stored);
        store_commit();
    }
    handset_is_known = true;
    /* C.S0023-0 sets the bit for the handset's ESN, and later revisions for the UIMID. */
    if ((usage() & USE_UIMID) == IMAGE->later_revision) response[0] |= USAGE_BIT;
    if (apdu->p1 == 1 && usage() & USE_EUIMID) response[0] |= EUIMID_USED;
    return offer(1);
}

uint16_t base_station_challenge(struct apdu *apdu) {
    draw_random(response, apdu->data, 4);
    update.randbs = get_big(response, 4);
    update.step = CHALLENGED;
    return offer(4);
}

/* RANDSSD, Process_Control and, in later revisions, an ESN. */
uint16_t update_ssd(struct apdu *apdu) {
    bool has_esn = IMAGE->later_revision && apdu->length == 8 + ESN_FIELD;
    if (!has_esn && apdu->length != 8) return SW_WRONG_LENGTH | (IMAGE->later_revision ? 8 + ESN_FIELD : 8);
    if (update.step != CHALLENGED) return SW_OUT_OF_SEQUENCE;

    uint32_t esn = esn_for_cave(has_esn ? apdu->data + 8 : NULL);
    update.until_commit = apdu->data[7] & UNTIL_COMMIT;
    const uint8_t *a_key = update.until_commit && new_keys.has_a_key ? new_keys.a_key : IMAGE->a_key;
    cave_new_ssd(a_key, apdu->data, esn, update.ssd);
    update.authbs = cave_signature(update.ssd, update.randbs, imsi_s1(), esn, NULL);
    update.step = CALCULATED;
    return SW_OK;
}

uint16_t confirm_ssd(struct apdu *apdu) {
    if (update.step != CALCULATED) return SW_OUT_OF_SEQUENCE;
    bool matches = get_big(apdu->data, 3) == update.authbs;
    if (matches && update.until_commit) {
        memcpy(new_keys.ssd, update.ssd, sizeof update.ssd);
        new_keys.has_ssd = true;
    } else if (matches) {
        store_stage(IMAGE->ssd, update.ssd, sizeof update.ssd);
        store_commit();
    }
    network_has_answered |= matches;
    memset(&update, 0, sizeof update);
    return matches ? SW_OK : SW_DENIED;
}

/* RANDTYPE, RAND (4), the number of digit bits, the digits (3), Process_Control and an ESN. */
uint16_t run_cave(struct apdu *apdu) {
    enum { GLOBAL, UNIQUE };
    const uint8_t *in = apdu->data, type = in[0], digit_bits = in[5], control = in[9];
    if (type > UNIQUE || digit_bits > 24) return SW_WRONG_PARAMETER;

    uint32_t challenge = get_big(in + 1, 4), data = imsi_s1();
    if (type == UNIQUE) {
        challenge = challenge << 8 | imsi.s2[0];
    } else {
        uint32_t digits = (1u << digit_bits) - 1;
        data = (data & ~digits) | (get_big(in + 6, 3) & digits);
    }
    const uint8_t *ssd = control & UNTIL_COMMIT && new_keys.has_ssd ? new_keys.ssd : IMAGE->ssd;
    struct saved_registers *saved = NULL;
    if (control & SAVE_REGISTERS) {
        saved = &call.registers;
        memcpy(call.ssd_b, ssd + 8, sizeof call.ssd_b);
        call.valid = true;
    }
    put_big(response, 3, cave_signature(ssd, challenge, data, esn_for_cave(in + 10), saved));
    return offer(3);
}

uint16_t generate_key_vpm(struct apdu *apdu) {
    unsigned first = apdu->data[0], last = apdu->data[1];
    bool key_only = first == 0xFF && last == 0xFF;
    if (!call.valid) return SW_OUT_OF_SEQUENCE;
    if (!key_only && (first > last || last >= VPM_LENGTH)) return SW_WRONG_PARAMETER;

    uint8_t keys[8 + VPM_LENGTH + 1];
    cave_call_keys(call.ssd_b, &call.registers, keys);
    memcpy(response, keys, 8);
    if (key_only) return offer(8);
    memcpy(response + 8, keys + 8 + first, last + 1 - first);
    return offer(8 + last + 1 - first);
}
