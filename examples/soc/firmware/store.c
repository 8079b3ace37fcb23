/* A redo journal. Changes are first written to it, then it is sealed, then they are copied to their
 * places, and then the seal is taken off. A cut before the seal is whole leaves the old state. After
 * a later one, the copying is done again.
 *
 * The seal is the journal's length and its complement. A torn write leaves bits at 1 that should be
 * 0, so it never gives another valid seal. An entry is an offset, a length and the bytes. */
#include "store.h"

#include "bytes.h"
#include "image.h"

#define EEPROM       ((volatile uint8_t *)EEPROM_BASE)
#define SEAL         0           /* offsets in the EEPROM */
#define FIRST_ENTRY  EEPROM_PAGE /* the seal has a page to itself */
#define ENTRY_HEADER 4

static unsigned staged; /* bytes of entries */
static unsigned latched_page;
static bool latched;

static void program(void) {
    if (latched) EEPROM_PROGRAM = 0;
    latched = false;
    __asm__ volatile("" ::: "memory");
}

/* The last page stays in the latch, for the next call to add to. */
static void load(unsigned offset, const uint8_t *bytes, unsigned length) {
    while (length > 0) {
        if (offset / EEPROM_PAGE != latched_page) program();
        latched_page = offset / EEPROM_PAGE;
        latched = true;
        unsigned count = least(length, EEPROM_PAGE - offset % EEPROM_PAGE);
        for (length -= count; count > 0; count--) EEPROM[offset++] = *bytes++;
    }
}

static void write_seal(uint32_t seal) {
    program();
    load(SEAL, (const uint8_t *)&seal, sizeof seal);
    program();
}

static void apply(unsigned length) {
    const uint8_t *entry = IMAGE->journal + FIRST_ENTRY, *end = entry + length;
    while (entry < end) {
        unsigned count = get_little(entry + 2, 2);
        load(get_little(entry, 2), entry + ENTRY_HEADER, count);
        entry += ENTRY_HEADER + count;
    }
    write_seal(UINT32_MAX);
}

void store_stage(const void *place, const void *bytes, unsigned length) {
    if (FIRST_ENTRY + staged + ENTRY_HEADER + length > JOURNAL_SIZE) __builtin_trap();
    uint16_t header[2] = {(uintptr_t)place - EEPROM_BASE, length};
    load(FIRST_ENTRY + staged, (const uint8_t *)header, ENTRY_HEADER);
    load(FIRST_ENTRY + staged + ENTRY_HEADER, bytes, length);
    staged += ENTRY_HEADER + length;
}

void store_stage_byte(const void *place, unsigned value) {
    store_stage(place, &(uint8_t){value}, 1);
}

void store_commit(void) {
    if (staged == 0) return;
    write_seal(~staged << 16 | staged);
    apply(staged);
    staged = 0;
}

void store_recover(void) {
    uint32_t seal = WORD(EEPROM_BASE + SEAL);
    if ((seal & 0xFFFF) == ~seal >> 16) apply(seal & 0xFFFF);
}
