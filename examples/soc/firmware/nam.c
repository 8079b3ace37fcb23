/* The NAM parameter blocks of C.S0016, and the files of C.S0023-0 3.4 that hold their fields. */
#include "files.h"
#include "otasp.h"

enum block { CDMA_ANALOG_NAM, DIRECTORY_NUMBER, CDMA_NAM, IMSI_T_BLOCK, BLOCK_COUNT };

#define MOST_PAIRS  60 /* as many as one response holds */
#define PAIR_RECORD 5
#define MOST_DIGITS 15
#define DIGIT_BYTES 8
#define HASH_KEY    0xC /* the last code of a digit */
#define NO_DIGIT    0xF

/* A field of a block, and its bits in a little-endian number of a file. With no file it describes
 * the handset: a report has zeros there, and a download does not have it. */
struct field {
    uint8_t width;
    uint16_t file;
    uint8_t offset, shift;
};

#define IMSI(file) {1, file, 0, 0}, {3, file, 7, 0}, {10, file, 8, 0}, {7, file, 6, 0}, {10, file, 1, 0}, {24, file, 3, 0}
#define FLAGS      {4, EF_ACCOLC, 0, 0}, {1, EF_AOP, 0, 1}, {1, EF_TERM, 0, 2}, {1, EF_TERM, 0, 1}, {1, EF_TERM, 0, 0}
#define HANDSET    {16, 0, 0, 0}

static const struct field *const FIELDS[BLOCK_COUNT] = {
    [CDMA_ANALOG_NAM] = (const struct field[]){
        {11, EF_ACP, 0, 0}, {15, EF_AH, 0, 0}, {1, EF_AOP, 0, 0}, HANDSET, IMSI(EF_IMSI_M), FLAGS, {0}},
    [CDMA_NAM] = (const struct field[]){HANDSET, IMSI(EF_IMSI_M), FLAGS, {0}},
    [IMSI_T_BLOCK] = (const struct field[]){IMSI(EF_IMSI_T), {0}},
};

/* Downloads are laid over copies of these files' first bytes. */
static const uint16_t COPIED[] = {EF_ACP, EF_AH, EF_AOP, EF_IMSI_M, EF_IMSI_T, EF_ACCOLC, EF_TERM};

static struct {
    struct copy {
        uint8_t value[12], mask[12];
    } copies[COUNT(COPIED)];
    bool has_pairs, has_number;
    uint8_t pair_count, digit_count, digits[MOST_DIGITS];
    uint16_t pairs[MOST_PAIRS][2];
} waiting;

void nam_discard(void) { memset(&waiting, 0, sizeof waiting); }

static void set_bits(uint8_t *bytes, uint32_t mask, uint32_t value) {
    put_little(bytes, 4, (get_little(bytes, 4) & ~mask) | value);
}

static void keep(const struct field *field, uint32_t value) {
    unsigned i = 0;
    while (COPIED[i] != field->file) i++;
    uint32_t mask = ((1u << field->width) - 1) << field->shift;
    set_bits(waiting.copies[i].value + field->offset, mask, value << field->shift);
    set_bits(waiting.copies[i].mask + field->offset, mask, mask);
}

static unsigned most_pairs(void) {
    const struct file *home = cdma_file(EF_CDMAHOME);
    return home ? least(home->records, MOST_PAIRS) : 0;
}

/* A record whose SID is 0 is not in use. */
static void report_pairs(struct bits *out) {
    const struct file *home = cdma_file(EF_CDMAHOME);
    uint16_t pairs[MOST_PAIRS][2];
    unsigned count = 0, most = most_pairs();
    for (unsigned i = 0; i < most; i++) {
        file_read(home, i * home->record_length, pairs[count], sizeof pairs[0]);
        count += (pairs[count][0] & 0x7FFF) != 0;
    }
    bits_put(out, 8, most);
    bits_put(out, 8, count);
    for (unsigned i = 0; i < count; i++) bits_put(out, 15, pairs[i][0]), bits_put(out, 16, pairs[i][1]);
}

static void stage_pairs(void) {
    const struct file *home = cdma_file(EF_CDMAHOME);
    for (unsigned i = 0; home && i < home->records; i++) {
        uint8_t record[PAIR_RECORD] = {0};
        if (i < waiting.pair_count) memcpy(record, waiting.pairs[i], sizeof waiting.pairs[i]);
        file_stage(home, i * home->record_length, record, least(sizeof record, home->record_length));
    }
}

/* EF_MDN has a count and then the digits, coded as on the air. C.S0023-0 has only EF_MSISDN, a
 * dialling record of GSM 11.11, in which 0 is 0, and * and # are A and B. */
#define DIALLING_TAIL 14 /* bytes of such a record after its name */
static const uint8_t TO_GSM[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 0xA, 0xB, 0xD, 0xE, 0xF};
static const uint8_t FROM_GSM[16] = {0xA, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0xB, 0xC, 0xC, 0xD, 0xE, 0xF};

static const struct file *msisdn(void) {
    const struct file *file = child_of(child_of(MF, DF_TELECOM), EF_MSISDN);
    return file && file->record_length >= DIALLING_TAIL ? file : NULL;
}

static enum result report_number(struct bits *out) {
    const struct file *mdn = cdma_file(EF_MDN), *gsm = mdn ? NULL : msisdn();
    uint8_t record[2 + DIGIT_BYTES], *packed = record + (gsm ? 2 : 1), digits[MOST_DIGITS];
    file_read(gsm ? gsm : mdn, gsm ? gsm->record_length - DIALLING_TAIL : 0, record, sizeof record);
    /* GSM counts bytes, the type of number among them. */
    unsigned count = 0, most = record[0] & 15;
    if (gsm && record[0] != 0xFF) {
        if (record[0] == 0 || record[0] > 11) return UNKNOWN_REASON;
        most = least(2 * (record[0] - 1), MOST_DIGITS);
    }
    for (; count < most; count++) {
        unsigned digit = packed[count / 2] >> count % 2 * 4 & 15;
        if (digit == NO_DIGIT) break;
        digits[count] = gsm ? FROM_GSM[digit] : digit;
    }
    bits_put(out, 4, count);
    for (unsigned i = 0; i < count; i++) bits_put(out, 4, digits[i]);
    return ACCEPTED;
}

static void stage_number(void) {
    enum { UNKNOWN_ISDN_NUMBER = 0x81 };
    const struct file *mdn = cdma_file(EF_MDN), *gsm = mdn ? NULL : msisdn();
    uint8_t tail[DIALLING_TAIL], *packed = tail + 2;
    memset(tail, 0xFF, sizeof tail);
    for (unsigned i = 0; i < waiting.digit_count; i++) {
        unsigned digit = gsm ? TO_GSM[waiting.digits[i]] : waiting.digits[i];
        packed[i / 2] ^= (NO_DIGIT ^ digit) << i % 2 * 4;
    }
    if (gsm) {
        tail[0] = 1 + (waiting.digit_count + 1) / 2;
        tail[1] = UNKNOWN_ISDN_NUMBER;
        file_stage(gsm, gsm->record_length - DIALLING_TAIL, tail, sizeof tail);
    } else {
        tail[1] = waiting.digit_count;
        file_stage(mdn, 0, tail + 1, 1 + DIGIT_BYTES);
    }
}

static enum result download_number(struct bits *in) {
    unsigned count = bits_get(in, 4);
    if (in->size != count / 2 + 1) return SIZE_MISMATCH;
    uint8_t digits[MOST_DIGITS];
    for (unsigned i = 0; i < count; i++) {
        digits[i] = bits_get(in, 4);
        if (digits[i] == 0 || digits[i] > HASH_KEY) return INVALID_PARAMETER;
    }
    memcpy(waiting.digits, digits, count);
    waiting.digit_count = count;
    waiting.has_number = true;
    return ACCEPTED;
}

enum result nam_report(unsigned block, struct bits *out) {
    if (block >= BLOCK_COUNT) return BLOCK_NOT_SUPPORTED;
    if (block == DIRECTORY_NUMBER) return report_number(out);
    for (const struct field *field = FIELDS[block]; field->width != 0; field++) {
        bits_put(out, field->width, file_number(cdma_file(field->file), field->offset, 3) >> field->shift);
    }
    if (block != IMSI_T_BLOCK) report_pairs(out);
    return ACCEPTED;
}

enum result nam_download(unsigned block, struct bits *in) {
    static const struct field PROGRAMMED[] = {{1, EF_IMSI_M, 7, 7}, {1, EF_IMSI_T, 7, 7}};
    if (block >= BLOCK_COUNT) return BLOCK_NOT_SUPPORTED;
    if (block == DIRECTORY_NUMBER) return download_number(in);

    /* Nothing is kept before the whole block is known to be sound. */
    bool has_pairs = block != IMSI_T_BLOCK;
    struct bits trial = *in;
    for (const struct field *field = FIELDS[block]; field->width != 0; field++) {
        if (field->file) trial.position += field->width;
    }
    unsigned count = bits_get(&trial, has_pairs ? 8 : 0);
    trial.position += 31 * count;
    if (bits_used(&trial) != in->size) return SIZE_MISMATCH;
    if (count > most_pairs()) return TOO_MANY_PAIRS;

    for (const struct field *field = FIELDS[block]; field->width != 0; field++) {
        if (field->file) keep(field, bits_get(in, field->width));
    }
    keep(&PROGRAMMED[block == IMSI_T_BLOCK], 1);
    if (has_pairs) {
        waiting.has_pairs = true;
        waiting.pair_count = bits_get(in, 8);
        for (unsigned i = 0; i < count; i++) {
            waiting.pairs[i][0] = bits_get(in, 15);
            waiting.pairs[i][1] = bits_get(in, 16);
        }
    }
    return ACCEPTED;
}

void nam_stage(void) {
    for (unsigned i = 0; i < COUNT(COPIED); i++) {
        const struct copy *copy = &waiting.copies[i];
        if (copy->mask[0] == 0) continue;
        const struct file *file = cdma_file(COPIED[i]);
        uint8_t bytes[sizeof copy->value];
        file_read(file, 0, bytes, sizeof bytes);
        for (unsigned k = 0; k < sizeof bytes; k++) bytes[k] = (bytes[k] & ~copy->mask[k]) | copy->value[k];
        file_stage(file, 0, bytes, sizeof bytes);
    }
    if (waiting.has_pairs) stage_pairs();
    if (waiting.has_number) stage_number();
}
