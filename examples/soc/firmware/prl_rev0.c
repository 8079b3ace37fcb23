#include "prl_rev0.h"

#define HEADER_LENGTH 12
#define SYSTEM_LENGTH 8

/* One walk over the fields serves both directions. */
struct walk {
    bool storing;
    struct bits list;
    uint8_t *stored;
    unsigned size;
};

/* Moves a field between its turn in the list and bit `shift` of the stored byte `at`. */
static unsigned move(struct walk *walk, unsigned width, unsigned at, unsigned shift) {
    unsigned length = (shift + width + 7) / 8;
    bool fits = at + length <= walk->size;
    uint32_t held = fits ? get_little(walk->stored + at, length) : 0;
    uint32_t value = walk->storing ? bits_get(&walk->list, width) : held >> shift & ((1u << width) - 1);
    if (!walk->storing) bits_put(&walk->list, width, value);
    else if (fits) put_little(walk->stored + at, length, held | value << shift);
    return value;
}

/* Returns the stored record's length, or 0 for a type that C.S0023-0 does not have. */
static unsigned move_acquisition(struct walk *walk, unsigned at) {
    unsigned type = move(walk, 4, at, 0), count;
    switch (type) {
    case 1:
    case 2:
    case 4:
        move(walk, 2, at, 4);
        if (type == 2) move(walk, 2, at, 6);
        return 1;
    case 3:
    case 6:
        count = move(walk, 5, at + 1, 0);
        for (unsigned i = 0; i < count; i++) move(walk, 11, at + 2 + 2 * i, 0);
        return 2 + 2 * count;
    case 5:
        count = move(walk, 3, at, 4);
        for (unsigned i = 0; i < count; i++) move(walk, 3, at + 1 + i / 2, i % 2 * 4);
        return 1 + (count + 1) / 2;
    default: return 0;
    }
}

static void move_system(struct walk *walk, unsigned at) {
    move(walk, 15, at, 0);                                      /* SID */
    if (move(walk, 2, at + 2, 0) == 1) move(walk, 16, at + 5, 0); /* NID_INCL, NID */
    bool preferred = move(walk, 1, at + 2, 2);
    move(walk, 1, at + 2, 3);                /* GEO */
    if (preferred) move(walk, 1, at + 2, 4); /* PRI */
    move(walk, 9, at + 3, 0);                /* ACQ_INDEX */
    if (preferred) move(walk, 8, at + 7, 0); /* ROAM_IND */
}

/* All but the list's size, which differs between the forms. Returns the stored length, or 0. */
static unsigned move_list(struct walk *walk) {
    walk->list.position = 16;
    move(walk, 16, 2, 0); /* PR_LIST_ID */
    move(walk, 1, 4, 0);  /* PREF_ONLY */
    move(walk, 8, 5, 0);  /* DEF_ROAM_IND */
    unsigned acquisitions = move(walk, 9, 8, 0), systems = move(walk, 14, 6, 0);
    unsigned end = HEADER_LENGTH + SYSTEM_LENGTH * systems;
    if (end > walk->size) return walk->storing ? end : 0;
    while (acquisitions--) {
        unsigned length = move_acquisition(walk, end);
        if (length == 0) return 0;
        end += length;
    }
    for (unsigned i = 0; i < systems; i++) move_system(walk, HEADER_LENGTH + SYSTEM_LENGTH * i);
    walk->list.position = 8 * bits_used(&walk->list);
    move(walk, 16, 10, 0); /* PR_LIST_CRC */
    return end;
}

unsigned prl_to_stored(uint8_t *list, unsigned length, uint8_t *stored, unsigned size) {
    struct walk walk = {true, {list, length, 0}, stored, size};
    memset(stored, 0, size);
    unsigned end = move_list(&walk);
    if (end == 0 || end > size) return end;
    put_little(stored, 2, end - 2);
    return bits_used(&walk.list) == length ? end : 0;
}

unsigned prl_from_stored(uint8_t *stored, unsigned length, uint8_t *list, unsigned size) {
    struct walk walk = {false, {list, size, 0}, stored, length};
    unsigned end = move_list(&walk);
    if (end == 0 || end > length) return 0;
    put_big(list, 2, bits_used(&walk.list));
    return bits_used(&walk.list);
}
