/* The OTASP and OTAPA commands, and the two locks that guard them (C.S0023-0 4.5). A refusal travels
 * in the result code, under a status word of success. */
#include "otasp.h"

#include "authentication.h"
#include "cave.h"
#include "commands.h"
#include "files.h"
#include "store.h"

#define SPC_LENGTH 3

enum { OTAPA_FORBIDDEN = 0x01, SPC_CHANGE_FORBIDDEN = 0x10 }; /* of EF_OTAPASPC */

static struct {
    bool spc_verified, in_otapa, nam_locked;
    uint32_t auth_otapa;
} locks;

static struct {
    bool has_spc, has_protection, protection;
    uint8_t spc[SPC_LENGTH];
} waiting;

static bool is_locked(void) {
    return locks.nam_locked || (!locks.spc_verified && file_number(cdma_file(EF_SPC), 0, SPC_LENGTH) != 0);
}

/* C.S0023-0 3.4.20: under OTAPA the network must first answer a challenge of the card's. */
static bool forbids_changes(void) {
    return is_locked() || (!IMAGE->later_revision && locks.in_otapa && !network_has_answered);
}

static bool is_forbidden(unsigned what) { return file_number(cdma_file(EF_OTAPASPC), 0, 1) & what; }

/* In EF_NAMLOCK, C.S0023-0 clears bit 1 to protect the NAM, and later revisions set bit 2. */
static unsigned with_protection(unsigned byte, bool on) {
    return IMAGE->later_revision ? (byte & ~2u) | on << 1 : (byte & ~1u) | !on;
}

static bool nam_is_protected(void) {
    const struct file *file = cdma_file(EF_NAMLOCK);
    unsigned byte = file_number(file, 0, 1);
    return file && byte == with_protection(byte, true);
}

static void discard(void) {
    memset(&waiting, 0, sizeof waiting);
    memset(&new_keys, 0, sizeof new_keys);
    nam_discard();
    prl_discard();
    key_exchange_discard();
}

uint16_t commit(struct apdu *apdu) {
    apdu->data[0] = is_locked() ? LOCKED : ACCEPTED;
    if (apdu->data[0] != ACCEPTED) return SW_OK;
    nam_stage();
    prl_stage();
    if (new_keys.has_a_key) store_stage(IMAGE->a_key, new_keys.a_key, sizeof new_keys.a_key);
    if (new_keys.has_ssd) store_stage(IMAGE->ssd, new_keys.ssd, sizeof new_keys.ssd);
    if (waiting.has_spc) file_stage(cdma_file(EF_SPC), 0, waiting.spc, SPC_LENGTH);
    if (waiting.has_protection) {
        const struct file *file = cdma_file(EF_NAMLOCK);
        file_stage_number(file, 0, 1, with_protection(file_number(file, 0, 1), waiting.protection));
    }
    store_commit();
    discard();
    return SW_OK;
}

/* Start or stop, RANDSeed and, with P1 at 1, an ESN. */
uint16_t otapa_request(struct apdu *apdu) {
    if (apdu->p1 > IMAGE->later_revision) return SW_WRONG_PARAMETER;
    unsigned length = apdu->p1 ? 12 : 5;
    if (apdu->length != length) return SW_WRONG_LENGTH | length;
    bool starts = apdu->data[0] != 0;
    memset(response, 0, 6);
    if (starts && is_forbidden(OTAPA_FORBIDDEN)) {
        response[0] = MESSAGE_NOT_EXPECTED;
        return offer(6);
    }
    discard();
    memset(&locks, 0, sizeof locks);
    locks.in_otapa = starts;
    network_has_answered = false;
    if (starts && nam_is_protected()) {
        uint8_t key[8];
        for (unsigned i = 0; i < sizeof key; i++) key[i] = IMAGE->ssd[i] ^ IMAGE->a_key[i];
        response[1] = locks.nam_locked = true;
        draw_random(response + 2, apdu->data + 1, 4);
        uint32_t esn = esn_for_cave(apdu->p1 ? apdu->data + 5 : NULL);
        locks.auth_otapa = cave_signature(key, get_big(response + 2, 4), imsi_s1(), esn, NULL);
    }
    return offer(6);
}

static enum result verify_spc(const struct bits *in) {
    uint8_t spc[SPC_LENGTH];
    if (in->size != SPC_LENGTH) return SIZE_MISMATCH;
    file_read(cdma_file(EF_SPC), 0, spc, SPC_LENGTH);
    if (!same_bytes(in->bytes, spc, SPC_LENGTH)) return INVALID_SPC;
    locks.spc_verified = true;
    return ACCEPTED;
}

static enum result change_spc(const struct bits *in) {
    if (in->size != SPC_LENGTH) return SIZE_MISMATCH;
    if (forbids_changes()) return LOCKED;
    if (is_forbidden(SPC_CHANGE_FORBIDDEN)) return SPC_CHANGE_DENIED;
    for (unsigned i = 0; i < SPC_LENGTH; i++) {
        if (in->bytes[i] >> 4 > 9 || (in->bytes[i] & 15) > 9) return INVALID_PARAMETER;
    }
    memcpy(waiting.spc, in->bytes, SPC_LENGTH);
    waiting.has_spc = true;
    return ACCEPTED;
}

static enum result validate_spasm(struct bits *in) {
    bool is_signed = bits_get(in, 1);
    uint32_t signature = bits_get(in, is_signed ? 18 : 0);
    bool protection = bits_get(in, 1);
    if (bits_used(in) != in->size) return SIZE_MISMATCH;
    if (!locks.in_otapa) return BLOCK_NOT_EXPECTED;
    if (locks.nam_locked && (!is_signed || signature != locks.auth_otapa)) return INVALID_SPASM;
    if (locks.nam_locked) network_has_answered = true;
    locks.nam_locked = false;
    waiting.has_protection = true;
    waiting.protection = protection;
    return ACCEPTED;
}

static enum result validate_block(unsigned block, struct bits *in) {
    switch (block) {
    case 0: return verify_spc(in);
    case 1: return change_spc(in);
    case 2: return validate_spasm(in);
    default: return BLOCK_NOT_SUPPORTED;
    }
}

static enum result download_segment(unsigned block, struct bits *in) {
    return prl_download(block, in->bytes, in->size);
}

/* Takes a block's id, length and data, and answers with the id and the result. */
static uint16_t take_block(struct apdu *apdu, bool locked, enum result (*take)(unsigned, struct bits *),
                           unsigned answer_length) {
    if (apdu->length < 2) return SW_WRONG_LENGTH;
    struct bits in = {.bytes = apdu->data + 2, .size = apdu->length - 2};
    response[0] = apdu->data[0];
    response[1] = locked ? LOCKED : apdu->data[1] != in.size ? SIZE_MISMATCH : take(apdu->data[0], &in);
    return offer(answer_length);
}

uint16_t validate(struct apdu *apdu) { return take_block(apdu, false, validate_block, 2); }

uint16_t download_request(struct apdu *apdu) { return take_block(apdu, forbids_changes(), nam_download, 2); }

uint16_t sspr_download_request(struct apdu *apdu) {
    /* Whatever the result, the answer repeats the segment's offset and size. */
    if (apdu->length >= 6) memcpy(response + 2, apdu->data + 3, 3);
    else memset(response + 2, 0, 3);
    return take_block(apdu, forbids_changes(), download_segment, 5);
}

/* The id, the length, the result and the data. */
uint16_t configuration_request(struct apdu *apdu) {
    struct bits out = {.bytes = response + 3, .size = sizeof response - 3};
    response[0] = apdu->data[0];
    response[2] = is_locked() ? LOCKED : nam_report(apdu->data[0], &out);
    response[1] = bits_used(&out);
    return offer(3 + response[1]);
}

/* Here the result goes before the length. */
uint16_t sspr_configuration_request(struct apdu *apdu) {
    struct bits out = {.bytes = response + 3, .size = sizeof response - 3};
    unsigned offset = get_big(apdu->data + 1, 2), most = apdu->data[3];
    response[0] = apdu->data[0];
    response[1] = is_locked() ? LOCKED : prl_report(apdu->data[0], offset, most, &out);
    response[2] = bits_used(&out);
    return offer(3 + response[2]);
}

uint16_t ms_key_request(struct apdu *apdu) {
    response[0] = is_locked() ? LOCKED : key_exchange_begin(apdu->data);
    return offer(1);
}

uint16_t key_generation_request(struct apdu *apdu) {
    if (apdu->length == 0) return SW_WRONG_LENGTH;
    unsigned length = apdu->length - 1;
    if (is_locked()) response[0] = LOCKED;
    else if (apdu->data[0] != length) response[0] = SIZE_MISMATCH;
    else response[0] = key_exchange_finish(apdu->data + 1, length, response + 2);
    response[1] = response[0] == ACCEPTED ? KEY_EXCHANGE_LENGTH : 0;
    return offer(2 + response[1]);
}
