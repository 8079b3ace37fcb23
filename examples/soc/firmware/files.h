/* The tree of files. */
#pragma once

#include "image.h"

#define MF (&IMAGE->files[0])

enum {
    DF_TELECOM = 0x7F10,
    EF_MSISDN = 0x6F40,

    DF_CDMA = 0x7F25,
    EF_IMSI_M = 0x6F22,
    EF_IMSI_T = 0x6F23,
    EF_AH = 0x6F25,
    EF_AOP = 0x6F26,
    EF_CDMAHOME = 0x6F28,
    EF_ACCOLC = 0x6F2C,
    EF_TERM = 0x6F2D,
    EF_ACP = 0x6F2F,
    EF_PRL = 0x6F30,
    EF_RUIMID = 0x6F31,
    EF_SPC = 0x6F33,
    EF_OTAPASPC = 0x6F34,
    EF_NAMLOCK = 0x6F35,
    EF_ESN_ME = 0x6F38,
    EF_USGIND = 0x6F42,
    EF_MDN = 0x6F44,
    EF_SPCS = 0x6F46,
    EF_CSSPR = 0x6F58,
    EF_EPRL = 0x6F5A,
};

/* These give NULL for a file that the card lacks. */
const struct file *child_of(const struct file *directory, uint16_t id);
const struct file *cdma_file(uint16_t id);

static inline uint8_t *body_of(const struct file *file) {
    return (uint8_t *)EEPROM_BASE + file->first;
}

/* The card's own access, which no condition limits. What a file lacks reads as zeros and is not
 * written, and `file` may be NULL. A number is up to four bytes, the lowest first. */
void file_read(const struct file *file, unsigned offset, void *bytes, unsigned length);
void file_stage(const struct file *file, unsigned offset, const void *bytes, unsigned length);
uint32_t file_number(const struct file *file, unsigned offset, unsigned length);
void file_stage_number(const struct file *file, unsigned offset, unsigned length, uint32_t value);

bool allows_increase(const struct file *file);

/* Writes the answer to SELECT, and returns its length. */
unsigned describe_file(const struct file *file, uint8_t *answer);
