/* What the protocol and the commands know of each other. */
#pragma once

#include <stdint.h>

/* GSM 11.11 9.4, and C.S0023-0 4.4. */
enum {
    SW_OK = 0x9000,
    SW_RESPONSE_WAITS = 0x9F00,
    SW_NO_EF = 0x9400,
    SW_OUT_OF_RANGE = 0x9402,
    SW_NOT_FOUND = 0x9404,
    SW_WRONG_STRUCTURE = 0x9408,
    SW_NO_SUCH_CODE = 0x9802,
    SW_DENIED = 0x9804,
    SW_WRONG_CHV_STATE = 0x9808,
    SW_WRONG_VALIDITY = 0x9810,
    SW_OUT_OF_SEQUENCE = 0x9834,
    SW_BLOCKED = 0x9840,
    SW_MAXIMUM_REACHED = 0x9850,
    SW_WRONG_LENGTH = 0x6700, /* with the right one added, where there is one */
    SW_WRONG_PARAMETER = 0x6B00,
    SW_UNKNOWN_INS = 0x6D00,
    SW_UNKNOWN_CLASS = 0x6E00,
    SW_NO_DIAGNOSIS = 0x6F00,
};

enum direction { INCOMING, OUTGOING };

struct apdu {
    uint8_t cla, ins, p1, p2;
    enum direction direction;
    unsigned length;   /* of the data that came, or that is asked for */
    uint8_t data[256]; /* an outgoing command fills it */
};

void begin_session(void);

/* Both return a status word. If the header is sound, `accept_header` sets the direction and the
 * length, and `execute` follows once any data has come. */
uint16_t accept_header(struct apdu *apdu, uint8_t p3);
uint16_t execute(struct apdu *apdu);

/* An incoming command leaves its output here, and ends with `return offer(length)`. */
extern uint8_t response[255];
uint16_t offer(unsigned length);

typedef uint16_t handler(struct apdu *apdu);

handler select_file, status, read_binary, update_binary, read_record, update_record, seek, increase,
    invalidate, rehabilitate;
handler verify_chv, change_chv, disable_chv, enable_chv, unblock_chv;
handler base_station_challenge, update_ssd, confirm_ssd, run_cave, generate_key_vpm, store_esn;
handler ms_key_request, key_generation_request, commit, validate, configuration_request,
    download_request, sspr_configuration_request, sspr_download_request, otapa_request;
handler compute_ip_authentication;
