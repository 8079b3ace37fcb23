/* The parts of over-the-air programming (C.S0016). Each keeps what it has been sent in RAM, until
 * COMMIT has it staged or the session is discarded. */
#pragma once

#include "bytes.h"

enum result {
    ACCEPTED = 0x00,
    UNKNOWN_REASON = 0x01,
    SIZE_MISMATCH = 0x02,
    VERSION_MISMATCH = 0x03,
    INVALID_PARAMETER = 0x04,
    TOO_MANY_PAIRS = 0x05,
    MESSAGE_NOT_EXPECTED = 0x06,
    BLOCK_NOT_SUPPORTED = 0x07,
    PRL_LENGTH_MISMATCH = 0x08,
    CRC_ERROR = 0x09,
    LOCKED = 0x0A,
    INVALID_SPC = 0x0B,
    SPC_CHANGE_DENIED = 0x0C,
    INVALID_SPASM = 0x0D,
    BLOCK_NOT_EXPECTED = 0x0E,
    PRL_BLOCK_CHANGED = 0x22,
    PRL_FORMAT_MISMATCH = 0x23,
};

/* nam.c: the subscriber's numbers. */
enum result nam_report(unsigned block, struct bits *out);
enum result nam_download(unsigned block, struct bits *in);
void nam_stage(void);
void nam_discard(void);

/* prl.c: the roaming list. */
enum result prl_report(unsigned block, unsigned offset, unsigned most, struct bits *out);
enum result prl_download(unsigned block, const uint8_t *segment, unsigned length);
void prl_stage(void);
void prl_discard(void);

/* key_exchange.c: Diffie-Hellman. `finish` leaves the A-key in new_keys. */
#define KEY_EXCHANGE_LENGTH 64
enum result key_exchange_begin(const uint8_t request[107]);
enum result key_exchange_finish(const uint8_t *bs_result, unsigned length, uint8_t *ms_result);
void key_exchange_discard(void);
