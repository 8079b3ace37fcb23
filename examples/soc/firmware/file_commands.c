/* The commands on files (GSM 11.11 8.1 to 8.8, 8.14 and 8.15). */
#include "bytes.h"
#include "chv.h"
#include "commands.h"
#include "files.h"
#include "store.h"

enum operation { READ, UPDATE, INCREASE, REHABILITATE = 4, INVALIDATE }; /* nibbles of `access` */
enum mode { NEXT = 2, PREVIOUS = 3, ABSOLUTE = 4 };

#define ONLY(structure) (1u << (structure))
#define RECORDS         (ONLY(LINEAR_FIXED) | ONLY(CYCLIC))
#define ANY_EF          (RECORDS | ONLY(TRANSPARENT))

static unsigned directory_index;
static const struct file *ef; /* NULL for none */
static unsigned pointer;      /* a record's number; 0 while it is not set */

static const struct file *reach(uint16_t id) {
    const struct file *directory = &IMAGE->files[directory_index];
    const struct file *parent = &IMAGE->files[directory->parent], *file;
    if (id == MF->id) return MF;
    if ((file = child_of(directory, id))) return file;
    if (id == parent->id) return parent;
    file = child_of(parent, id);
    return file && file->structure == DIRECTORY ? file : NULL;
}

uint16_t select_file(struct apdu *apdu) {
    const struct file *file = reach(get_big(apdu->data, 2));
    if (!file) return SW_NOT_FOUND;
    ef = file->structure == DIRECTORY ? NULL : file;
    if (!ef) directory_index = file - IMAGE->files;
    pointer = file->structure == CYCLIC;
    return offer(describe_file(file, response));
}

uint16_t status(struct apdu *apdu) {
    unsigned length = describe_file(&IMAGE->files[directory_index], apdu->data);
    return apdu->length > length ? SW_WRONG_LENGTH | length : SW_OK;
}

static uint16_t permit(enum operation operation, unsigned structures) {
    if (!ef) return SW_NO_EF;
    if (!(structures & ONLY(ef->structure))) return SW_WRONG_STRUCTURE;
    if (!level_is_met(ef->access[operation / 2] >> (operation % 2 ? 0 : 4) & 15)) return SW_DENIED;
    return ef->invalidated == (operation == REHABILITATE) ? SW_OK : SW_WRONG_VALIDITY;
}

static unsigned offset_of(const struct apdu *apdu) { return apdu->p1 << 8 | apdu->p2; }

static uint16_t permit_bytes(enum operation operation, const struct apdu *apdu) {
    uint16_t status = permit(operation, ONLY(TRANSPARENT));
    if (status != SW_OK) return status;
    if (offset_of(apdu) >= ef->size) return SW_OUT_OF_RANGE;
    return offset_of(apdu) + apdu->length > ef->size ? SW_WRONG_LENGTH : SW_OK;
}

uint16_t read_binary(struct apdu *apdu) {
    uint16_t status = permit_bytes(READ, apdu);
    if (status == SW_OK) file_read(ef, offset_of(apdu), apdu->data, apdu->length);
    return status;
}

uint16_t update_binary(struct apdu *apdu) {
    uint16_t status = permit_bytes(UPDATE, apdu);
    if (status != SW_OK) return status;
    file_stage(ef, offset_of(apdu), apdu->data, apdu->length);
    store_commit();
    return SW_OK;
}

static unsigned slot_of(unsigned number) {
    unsigned slot = ef->newest + number - 1;
    return slot < ef->records ? slot : slot - ef->records;
}

static uint8_t *record(unsigned number) { return body_of(ef) + slot_of(number) * ef->record_length; }

/* The number of the record that P1 and P2 name, or 0. */
static unsigned addressed(const struct apdu *apdu) {
    bool wraps = pointer == 0 || ef->structure == CYCLIC;
    if (apdu->p2 == NEXT) return pointer < ef->records ? pointer + 1 : wraps;
    if (apdu->p2 == PREVIOUS) return pointer > 1 ? pointer - 1 : wraps ? ef->records : 0;
    return apdu->p1 == 0 ? pointer : apdu->p1 <= ef->records ? apdu->p1 : 0;
}

static uint16_t permit_record(enum operation operation, const struct apdu *apdu) {
    if (apdu->p2 < NEXT || apdu->p2 > ABSOLUTE) return SW_WRONG_PARAMETER;
    bool cyclic_too = operation == READ || apdu->p2 == PREVIOUS;
    uint16_t status = permit(operation, cyclic_too ? RECORDS : ONLY(LINEAR_FIXED));
    if (status != SW_OK) return status;
    if (addressed(apdu) == 0) return SW_OUT_OF_RANGE;
    return apdu->length != ef->record_length ? SW_WRONG_LENGTH | ef->record_length : SW_OK;
}

static uint8_t *take_record(const struct apdu *apdu) {
    unsigned number = addressed(apdu);
    if (apdu->p2 != ABSOLUTE) pointer = number;
    return record(number);
}

uint16_t read_record(struct apdu *apdu) {
    uint16_t status = permit_record(READ, apdu);
    if (status == SW_OK) memcpy(apdu->data, take_record(apdu), apdu->length);
    return status;
}

/* The oldest record of a cyclic EF is replaced, and becomes the first. */
static void stage_newest(const uint8_t *bytes) {
    store_stage(record(ef->records), bytes, ef->record_length);
    store_stage_byte(&ef->newest, slot_of(ef->records));
    pointer = 1;
}

uint16_t update_record(struct apdu *apdu) {
    uint16_t status = permit_record(UPDATE, apdu);
    if (status != SW_OK) return status;
    if (ef->structure == CYCLIC) stage_newest(apdu->data);
    else store_stage(take_record(apdu), apdu->data, apdu->length);
    store_commit();
    return SW_OK;
}

uint16_t seek(struct apdu *apdu) {
    enum { BACKWARD = 0x01, FROM_POINTER = 0x02, WITH_ANSWER = 0x10 };
    if (apdu->p2 & ~(BACKWARD | FROM_POINTER | WITH_ANSWER)) return SW_WRONG_PARAMETER;
    uint16_t status = permit(READ, ONLY(LINEAR_FIXED));
    if (status != SW_OK) return status;
    if (apdu->length == 0 || apdu->length > ef->record_length) return SW_WRONG_LENGTH;

    int step = apdu->p2 & BACKWARD ? -1 : 1;
    unsigned number = step > 0 ? 1 : ef->records;
    if (apdu->p2 & FROM_POINTER && pointer != 0) number = pointer + step;
    for (; number >= 1 && number <= ef->records; number += step) {
        if (!same_bytes(record(number), apdu->data, apdu->length)) continue;
        response[0] = pointer = number;
        return apdu->p2 & WITH_ANSWER ? offer(1) : SW_OK;
    }
    return SW_NOT_FOUND;
}

uint16_t increase(struct apdu *apdu) {
    uint16_t status = permit(INCREASE, ef && allows_increase(ef) ? ONLY(CYCLIC) : 0);
    if (status != SW_OK) return status;
    unsigned length = ef->record_length;
    if (length + apdu->length > sizeof response) return SW_WRONG_STRUCTURE;

    memcpy(response, record(1), length);
    uint32_t carry = get_big(apdu->data, apdu->length);
    for (unsigned i = length; i-- > 0; carry >>= 8) response[i] = carry += response[i];
    if (carry != 0) return SW_MAXIMUM_REACHED;

    stage_newest(response);
    store_commit();
    memcpy(response + length, apdu->data, apdu->length);
    return offer(length + apdu->length);
}

static uint16_t set_validity(enum operation operation) {
    uint16_t status = permit(operation, ANY_EF);
    if (status != SW_OK) return status;
    store_stage_byte(&ef->invalidated, operation == INVALIDATE);
    store_commit();
    return SW_OK;
}

uint16_t invalidate(struct apdu *apdu) {
    (void)apdu;
    return set_validity(INVALIDATE);
}

uint16_t rehabilitate(struct apdu *apdu) {
    (void)apdu;
    return set_validity(REHABILITATE);
}
