#include "files.h"

#include "bytes.h"
#include "chv.h"
#include "store.h"

const struct file *child_of(const struct file *directory, uint16_t id) {
    if (!directory || directory->structure != DIRECTORY) return NULL;
    const struct file *child = &IMAGE->files[directory->first];
    for (unsigned left = directory->size; left > 0; left--, child++) {
        if (child->id == id) return child;
    }
    return NULL;
}

const struct file *cdma_file(uint16_t id) {
    const struct file *file = child_of(child_of(MF, DF_CDMA), id);
    return file && file->structure != DIRECTORY ? file : NULL;
}

static unsigned room(const struct file *file, unsigned offset, unsigned length) {
    return file && offset < file->size ? least(length, file->size - offset) : 0;
}

void file_read(const struct file *file, unsigned offset, void *bytes, unsigned length) {
    unsigned held = room(file, offset, length);
    if (held > 0) memcpy(bytes, body_of(file) + offset, held);
    memset((uint8_t *)bytes + held, 0, length - held);
}

/* EF_SPCS tells the handset whether the code in EF_SPC, which it cannot read, is the default. */
static void stage_spc_status(const struct file *spc, unsigned offset, const void *bytes, unsigned length) {
    uint8_t code[3];
    if (offset >= sizeof code) return;
    file_read(spc, 0, code, sizeof code);
    memcpy(code + offset, bytes, least(length, sizeof code - offset));
    file_stage_number(cdma_file(EF_SPCS), 0, 1, get_big(code, sizeof code) != 0);
}

void file_stage(const struct file *file, unsigned offset, const void *bytes, unsigned length) {
    length = room(file, offset, length);
    if (length == 0) return;
    store_stage(body_of(file) + offset, bytes, length);
    if (file->id == EF_SPC && file == cdma_file(EF_SPC)) stage_spc_status(file, offset, bytes, length);
}

uint32_t file_number(const struct file *file, unsigned offset, unsigned length) {
    uint8_t bytes[4];
    file_read(file, offset, bytes, length);
    return get_little(bytes, length);
}

void file_stage_number(const struct file *file, unsigned offset, unsigned length, uint32_t value) {
    uint8_t bytes[4];
    put_little(bytes, length, value);
    file_stage(file, offset, bytes, length);
}

bool allows_increase(const struct file *file) {
    return file->structure == CYCLIC && file->access[1] >> 4 != LEVEL_NEVER;
}

/* GSM 11.11 9.2.1, which counts bytes from 1. */
#define BYTE(number) answer[(number) - 1]

static unsigned describe_ef(const struct file *file, uint8_t *answer) {
    enum { INCREASE_ALLOWED = 0x40 };
    put_big(&BYTE(3), 2, file->size);
    BYTE(7) = 0x04;
    if (allows_increase(file)) BYTE(8) = INCREASE_ALLOWED;
    memcpy(&BYTE(9), file->access, sizeof file->access);
    BYTE(12) = !file->invalidated;
    BYTE(14) = file->structure;
    BYTE(15) = file->record_length;
    return 15;
}

/* Files cannot be created, so no memory is said to be free. */
static unsigned describe_directory(const struct file *file, uint8_t *answer) {
    enum { CLOCK_MAY_STOP = 0x01, WORKS_AT_3V = 0x10, CHV1_DISABLED = 0x80, INITIALISED = 0x80 };
    BYTE(7) = file == MF ? 0x01 : 0x02;
    BYTE(14) = CLOCK_MAY_STOP | WORKS_AT_3V | (IMAGE->chv1_enabled ? 0 : CHV1_DISABLED);
    for (unsigned i = 0; i < file->size; i++) {
        BYTE(IMAGE->files[file->first + i].structure == DIRECTORY ? 15 : 16)++;
    }
    for (unsigned name = 0; name < CODE_COUNT; name++) {
        if (IMAGE->codes[name].tries == ABSENT) continue;
        BYTE(17)++;
        if (name != ADM) BYTE(19 + name) = INITIALISED | IMAGE->codes[name].tries;
    }
    return 22;
}

unsigned describe_file(const struct file *file, uint8_t *answer) {
    memset(answer, 0, 22);
    put_big(&BYTE(5), 2, file->id);
    unsigned length = (file->structure == DIRECTORY ? describe_directory : describe_ef)(file, answer);
    BYTE(13) = length - 13;
    return length;
}
