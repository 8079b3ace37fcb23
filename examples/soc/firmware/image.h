/* What the EEPROM holds. personalise writes the same layout. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hardware.h"

#define IMAGE_VERSION 1
#define JOURNAL_SIZE  0x4400
#define ABSENT        0xFF /* as a code's tries or a secret's length */
#define NAI_COUNT     16

/* The first three are coded as in the answer to SELECT. */
enum structure { TRANSPARENT = 0, LINEAR_FIXED = 1, CYCLIC = 3, DIRECTORY = 4 };

struct file {
    uint16_t id;
    uint16_t parent; /* its index; the MF, at 0, is its own parent */
    uint16_t first;  /* an EF's offset in the EEPROM, or the index of a directory's first child */
    uint16_t size;   /* in bytes, or in children */
    uint8_t structure;
    uint8_t record_length;
    uint8_t access[3]; /* bytes 9 to 11 of the answer to SELECT */
    bool invalidated;
    uint8_t records;
    uint8_t newest; /* the slot of a cyclic EF's record 1 */
};

/* Each CHV's unblock code follows it. */
enum code_name { CHV1, UNBLOCK1, CHV2, UNBLOCK2, ADM, CODE_COUNT };

struct code {
    uint8_t value[8];
    uint8_t tries;
};

struct secret {
    uint8_t length;
    uint8_t value[31];
};

struct image {
    uint8_t journal[JOURNAL_SIZE];
    uint8_t version;
    bool later_revision; /* the commands and files of CDG 166, not those of C.S0023-0 alone */
    bool use_uimid;      /* on a card without EF_USGIND */
    bool chv1_enabled;

    uint8_t atr_length;
    uint8_t atr[33];
    uint8_t rate; /* TA1 */
    bool specific_mode;
    uint8_t waiting_integer;

    struct code codes[CODE_COUNT];
    uint8_t a_key[8];
    uint8_t ssd[16]; /* SSD_A, then SSD_B */
    struct secret chap[NAI_COUNT], mn_ha[NAI_COUNT], mn_aaa[NAI_COUNT], hrpd;

    _Alignas(4) struct file files[];
};

/* Not const: what it holds changes under store_commit. */
#define IMAGE ((struct image *)EEPROM_BASE)
