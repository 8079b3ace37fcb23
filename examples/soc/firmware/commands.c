/* The table of commands, and the checks that they share. */
#include "commands.h"

#include "authentication.h"
#include "bytes.h"
#include "chv.h"
#include "files.h"

#define CLA_RUIM 0xA0
#define CLA_IP   0x80 /* handsets use it for COMPUTE IP AUTHENTICATION alone */
#define ANY      -1

enum {
    OWN_P1 = 1, /* the handler checks it; otherwise it must be 0 */
    OWN_P2 = 2,
    NEEDS_CHV1 = 4,
    LATER = 8, /* not in C.S0023-0 */
};

static handler get_response, sleep;

static const struct command {
    uint8_t ins;
    uint8_t direction;
    uint8_t flags;
    int16_t length;
    handler *run;
} COMMANDS[] = {
    /* GSM 11.11 9.2 */
    {0xA4, INCOMING, 0, 2, select_file},
    {0xC0, OUTGOING, 0, ANY, get_response},
    {0xF2, OUTGOING, 0, ANY, status},
    {0xB0, OUTGOING, OWN_P1 | OWN_P2, ANY, read_binary},
    {0xD6, INCOMING, OWN_P1 | OWN_P2, ANY, update_binary},
    {0xB2, OUTGOING, OWN_P1 | OWN_P2, ANY, read_record},
    {0xDC, INCOMING, OWN_P1 | OWN_P2, ANY, update_record},
    {0xA2, INCOMING, OWN_P2, ANY, seek},
    {0x32, INCOMING, 0, 3, increase},
    {0x04, INCOMING, 0, 0, invalidate},
    {0x44, INCOMING, 0, 0, rehabilitate},
    {0x20, INCOMING, OWN_P2, ANY, verify_chv},
    {0x24, INCOMING, OWN_P2, ANY, change_chv},
    {0x26, INCOMING, OWN_P2, ANY, disable_chv},
    {0x28, INCOMING, OWN_P2, ANY, enable_chv},
    {0x2C, INCOMING, OWN_P2, ANY, unblock_chv},
    {0xFA, INCOMING, 0, 0, sleep},

    /* C.S0023-0 4.4 and 4.6 */
    {0x88, INCOMING, NEEDS_CHV1, 17, run_cave},
    {0x8E, INCOMING, NEEDS_CHV1, 2, generate_key_vpm},
    {0x8A, INCOMING, NEEDS_CHV1, 4, base_station_challenge},
    {0x84, INCOMING, NEEDS_CHV1, ANY, update_ssd},
    {0x82, INCOMING, NEEDS_CHV1, 3, confirm_ssd},
    {0xDE, INCOMING, NEEDS_CHV1 | OWN_P1, 8, store_esn},

    /* C.S0023-0 4.5; later revisions gave the first four new codes */
    {0xE0, INCOMING, NEEDS_CHV1, 107, ms_key_request},
    {0xE2, INCOMING, NEEDS_CHV1, ANY, key_generation_request},
    {0xE6, INCOMING, NEEDS_CHV1, 1, configuration_request},
    {0xE8, INCOMING, NEEDS_CHV1, ANY, download_request},
    {0x50, INCOMING, NEEDS_CHV1 | LATER, 107, ms_key_request},
    {0x52, INCOMING, NEEDS_CHV1 | LATER, ANY, key_generation_request},
    {0x54, INCOMING, NEEDS_CHV1 | LATER, 1, configuration_request},
    {0x56, INCOMING, NEEDS_CHV1 | LATER, ANY, download_request},
    {0xEA, INCOMING, NEEDS_CHV1, 4, sspr_configuration_request},
    {0xEC, INCOMING, NEEDS_CHV1, ANY, sspr_download_request},
    {0xCE, INCOMING, NEEDS_CHV1, ANY, validate},
    {0xCC, OUTGOING, NEEDS_CHV1, 1, commit},
    {0xEE, INCOMING, NEEDS_CHV1 | OWN_P1, ANY, otapa_request},

    {0x80, INCOMING, NEEDS_CHV1 | LATER | OWN_P1 | OWN_P2, ANY, compute_ip_authentication},
};

uint8_t response[255];
static unsigned offered;

uint16_t offer(unsigned length) {
    offered = length;
    return SW_RESPONSE_WAITS | length;
}

void begin_session(void) {
    choose_imsi();
    offer(describe_file(MF, response)); /* for a GET RESPONSE straight after the reset */
}

static uint16_t get_response(struct apdu *apdu) {
    if (offered == 0) return SW_NO_DIAGNOSIS;
    if (apdu->length > offered) return SW_WRONG_LENGTH | offered;
    memcpy(apdu->data, response, apdu->length);
    offered = 0;
    return SW_OK;
}

static uint16_t sleep(struct apdu *apdu) {
    (void)apdu;
    return SW_OK;
}

static const struct command *find(const struct apdu *apdu) {
    for (const struct command *each = COMMANDS; each < COMMANDS + COUNT(COMMANDS); each++) {
        if (each->ins != apdu->ins) continue;
        if (each->flags & LATER && !IMAGE->later_revision) break;
        if (apdu->cla == CLA_RUIM || (apdu->cla == CLA_IP && each->run == compute_ip_authentication)) return each;
    }
    return NULL;
}

static const struct command *command;

uint16_t accept_header(struct apdu *apdu, uint8_t p3) {
    command = find(apdu);
    /* A command of another class disturbs nothing, not even a response that waits. */
    if (!command && apdu->cla != CLA_RUIM) return SW_UNKNOWN_CLASS;
    if (!command || command->run != get_response) offered = 0;
    if (!command) return SW_UNKNOWN_INS;
    if (apdu->p1 != 0 && !(command->flags & OWN_P1)) return SW_WRONG_PARAMETER;
    if (apdu->p2 != 0 && !(command->flags & OWN_P2)) return SW_WRONG_PARAMETER;
    if (command->length != ANY && p3 != command->length) return SW_WRONG_LENGTH | command->length;
    apdu->direction = command->direction;
    apdu->length = command->direction == OUTGOING && p3 == 0 ? 256 : p3;
    return SW_OK;
}

uint16_t execute(struct apdu *apdu) {
    if (command->flags & NEEDS_CHV1 && !level_is_met(LEVEL_CHV1)) return SW_DENIED;
    return command->run(apdu);
}
