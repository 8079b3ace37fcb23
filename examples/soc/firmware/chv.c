/* The secret codes and their commands (GSM 11.11 8.9 to 8.13). */
#include "chv.h"

#include "bytes.h"
#include "commands.h"
#include "image.h"
#include "store.h"

#define CODE_LENGTH   8
#define CHV_TRIES     3
#define UNBLOCK_TRIES 10
#define P2_ADM        0x0A

static bool presented[CODE_COUNT];

static bool is_disabled(enum code_name name) { return name == CHV1 && !IMAGE->chv1_enabled; }

bool level_is_met(unsigned level) {
    switch (level) {
    case LEVEL_ALWAYS: return true;
    case LEVEL_CHV1: return presented[CHV1] || (is_disabled(CHV1) && IMAGE->codes[CHV1].tries != 0);
    case LEVEL_CHV2: return presented[CHV2];
    case LEVEL_ADM: return presented[ADM];
    default: return false;
    }
}

static void grant(enum code_name name) {
    bool unblocks = name == UNBLOCK1 || name == UNBLOCK2;
    store_stage_byte(&IMAGE->codes[name].tries, unblocks ? UNBLOCK_TRIES : CHV_TRIES);
    presented[name] = true;
}

/* The try is spent before the code is looked at, so no cut of power can make a guess free. A right
 * code stages the refill of its counter, and the caller commits that with its own changes. */
static uint16_t present(enum code_name name, const struct apdu *apdu, unsigned codes, bool state_fits) {
    const struct code *code = &IMAGE->codes[name];
    if (apdu->length != codes * CODE_LENGTH) return SW_WRONG_LENGTH | codes * CODE_LENGTH;
    if (code->tries == ABSENT) return SW_NO_SUCH_CODE;
    if (code->tries == 0) return SW_BLOCKED;
    if (!state_fits) return SW_WRONG_CHV_STATE;

    store_stage_byte(&code->tries, code->tries - 1);
    store_commit();
    if (same_bytes(apdu->data, code->value, CODE_LENGTH)) {
        grant(name);
        return SW_OK;
    }
    if (code->tries > 0) return SW_DENIED;
    presented[name] = false;
    return SW_BLOCKED;
}

uint16_t verify_chv(struct apdu *apdu) {
    if (apdu->p2 != 1 && apdu->p2 != 2 && apdu->p2 != P2_ADM) return SW_WRONG_PARAMETER;
    enum code_name name = apdu->p2 == 1 ? CHV1 : apdu->p2 == 2 ? CHV2 : ADM;
    uint16_t status = present(name, apdu, 1, !is_disabled(name));
    store_commit();
    return status;
}

uint16_t change_chv(struct apdu *apdu) {
    if (apdu->p2 != 1 && apdu->p2 != 2) return SW_WRONG_PARAMETER;
    enum code_name name = apdu->p2 == 1 ? CHV1 : CHV2;
    uint16_t status = present(name, apdu, 2, !is_disabled(name));
    if (status != SW_OK) return status;
    store_stage(IMAGE->codes[name].value, apdu->data + CODE_LENGTH, CODE_LENGTH);
    store_commit();
    return SW_OK;
}

static uint16_t switch_chv1(const struct apdu *apdu, bool enabled) {
    if (apdu->p2 != 1) return SW_WRONG_PARAMETER;
    uint16_t status = present(CHV1, apdu, 1, IMAGE->chv1_enabled != enabled);
    if (status != SW_OK) return status;
    store_stage_byte(&IMAGE->chv1_enabled, enabled);
    store_commit();
    return SW_OK;
}

uint16_t disable_chv(struct apdu *apdu) { return switch_chv1(apdu, false); }

uint16_t enable_chv(struct apdu *apdu) { return switch_chv1(apdu, true); }

/* Here CHV1 is named by 0. */
uint16_t unblock_chv(struct apdu *apdu) {
    if (apdu->p2 != 0 && apdu->p2 != 2) return SW_WRONG_PARAMETER;
    enum code_name name = apdu->p2 == 0 ? CHV1 : CHV2;
    if (IMAGE->codes[name].tries == ABSENT) return SW_NO_SUCH_CODE;
    uint16_t status = present(name + 1, apdu, 2, true);
    if (status != SW_OK) return status;
    grant(name);
    store_stage(IMAGE->codes[name].value, apdu->data + CODE_LENGTH, CODE_LENGTH);
    if (name == CHV1) store_stage_byte(&IMAGE->chv1_enabled, true);
    store_commit();
    return SW_OK;
}
