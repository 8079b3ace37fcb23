/* The preferred roaming list: its download in segments, and the reports on it (C.S0016's SSPR). */
#include "files.h"
#include "otasp.h"
#include "prl_rev0.h"

enum download_block { CLASSIC, EXTENDED };
enum report_block { DIMENSIONS, SEGMENT, EXTENDED_DIMENSIONS };

#define CLASSIC_REVISION  1
#define EXTENDED_REVISION 3
#define SEGMENT_HEADER    4
#define REV0_START        2 /* of the list in the file, after PR_LIST_MAX_SIZE */
#define MOST_BYTES        8192

static uint8_t buffer[MOST_BYTES] __attribute__((section(".noinit")));

/* The last sound list of each kind, as its file will hold it. */
static uint8_t waiting[2][MOST_BYTES] __attribute__((section(".noinit")));
static bool is_waiting[2];
static uint8_t newest;

/* C.S0023-0 has no extended list, so that room serves to convert between its two forms. */
static uint8_t *const converted = waiting[EXTENDED];

static struct {
    uint8_t block;
    unsigned length;
} download;

void prl_discard(void) {
    download.length = 0;
    is_waiting[CLASSIC] = is_waiting[EXTENDED] = false;
}

static const struct file *file_for(unsigned block) { return cdma_file(block == EXTENDED ? EF_EPRL : EF_PRL); }

static unsigned capacity(const struct file *file) {
    if (IMAGE->later_revision) return least(file->size, MOST_BYTES);
    return least(file_number(file, 0, 2), MOST_BYTES - 2);
}

/* CRC-16/GENIBUS, a byte at a time. */
static uint16_t crc(const uint8_t *bytes, unsigned length) {
    uint16_t remainder = 0xFFFF;
    while (length--) {
        unsigned top = remainder >> 8 ^ *bytes++;
        top ^= top >> 4;
        remainder = remainder << 8 ^ top << 12 ^ top << 5 ^ top;
    }
    return ~remainder;
}

static unsigned convert(const struct file *file) {
    unsigned size = capacity(file) + 2, length = prl_to_stored(buffer, download.length, converted, size);
    return length <= size ? length : 0;
}

static enum result check_list(const struct file *file) {
    unsigned length = download.length;
    if (length < 4 || get_big(buffer, 2) != length) return PRL_LENGTH_MISMATCH;
    if (crc(buffer, length - 2) != get_big(buffer + length - 2, 2)) return CRC_ERROR;
    return IMAGE->later_revision || convert(file) != 0 ? ACCEPTED : PRL_LENGTH_MISMATCH;
}

static void keep_list(const struct file *file) {
    newest = download.block;
    is_waiting[newest] = true;
    if (IMAGE->later_revision) {
        memcpy(waiting[newest], buffer, download.length);
        memset(waiting[newest] + download.length, 0xFF, capacity(file) - download.length);
    } else {
        memcpy(waiting[newest], converted, capacity(file) + 2); /* with zeros after the list */
    }
}

/* LAST_SEGMENT in the lowest bit of a byte, the offset (2), the size and the data. */
enum result prl_download(unsigned block, const uint8_t *segment, unsigned length) {
    const struct file *file = block <= EXTENDED ? file_for(block) : NULL;
    if (!file) return BLOCK_NOT_SUPPORTED;
    if (length < SEGMENT_HEADER || segment[3] != length - SEGMENT_HEADER) return SIZE_MISMATCH;
    unsigned offset = get_big(segment + 1, 2), size = segment[3];
    if (offset == 0) download.block = block, download.length = 0;
    if (offset != download.length) return INVALID_PARAMETER;
    if (block != download.block) return PRL_BLOCK_CHANGED;
    if (offset + size > capacity(file)) return PRL_LENGTH_MISMATCH;
    memcpy(buffer + offset, segment + SEGMENT_HEADER, size);
    download.length += size;
    if (!(segment[0] & 1)) return ACCEPTED;

    enum result result = check_list(file);
    if (result == ACCEPTED) keep_list(file);
    download.length = 0;
    return result;
}

/* Nothing of a longer, older list may stay. The end that is already right is not written again. */
static void stage_to_end(const struct file *file, unsigned offset, const uint8_t *bytes, unsigned length) {
    const uint8_t *held = body_of(file) + offset;
    length = least(length, file->size - offset);
    while (length > 0 && held[length - 1] == bytes[length - 1]) length--;
    file_stage(file, offset, bytes, length);
}

void prl_stage(void) {
    for (unsigned block = CLASSIC; block <= EXTENDED; block++) {
        if (!is_waiting[block]) continue;
        const struct file *file = file_for(block);
        if (IMAGE->later_revision) stage_to_end(file, 0, waiting[block], capacity(file));
        else stage_to_end(file, REV0_START, waiting[block], capacity(file) + 2);
        if (block != newest) continue;
        file_stage_number(cdma_file(EF_CSSPR), 0, 1, block == EXTENDED ? EXTENDED_REVISION : 0xFF);
    }
}

/* The stored list as it travels on the air; of no bytes if the file holds none. */
static struct bits stored_list(const struct file *file) {
    struct bits list = {.bytes = body_of(file)};
    if (file->size < 4) return list;
    unsigned length = get_big(list.bytes, 2), most = file->size;
    if (!IMAGE->later_revision) {
        most = MOST_BYTES;
        length = prl_from_stored(list.bytes + REV0_START, file->size - REV0_START, converted, most);
        list.bytes = converted;
    }
    if (length <= most) list.size = length;
    return list;
}

static void copy_bits(struct bits *out, struct bits *list, unsigned width) {
    bits_put(out, width, bits_get(list, width));
}

enum result prl_report(unsigned block, unsigned offset, unsigned most, struct bits *out) {
    bool extended = file_number(cdma_file(EF_CSSPR), 0, 1) == EXTENDED_REVISION;
    const struct file *file = file_for(extended);
    if (!file || block > (IMAGE->later_revision ? EXTENDED_DIMENSIONS : SEGMENT)) return BLOCK_NOT_SUPPORTED;
    if (block == DIMENSIONS && extended) return PRL_FORMAT_MISMATCH;
    struct bits list = stored_list(file);
    if (list.size == 0) return UNKNOWN_REASON;

    if (block == SEGMENT) {
        if (offset >= list.size) return INVALID_PARAMETER;
        unsigned size = least(least(most, list.size - offset), out->size - SEGMENT_HEADER);
        bits_put(out, 8, offset + size == list.size);
        bits_put(out, 16, offset);
        bits_put(out, 8, size);
        memcpy(out->bytes + SEGMENT_HEADER, list.bytes + offset, size);
        out->position += 8 * size;
        return ACCEPTED;
    }

    bits_put(out, 16, capacity(file));
    copy_bits(out, &list, 32); /* PR_LIST_SIZE and PR_LIST_ID */
    if (block == EXTENDED_DIMENSIONS) bits_put(out, 8, extended ? EXTENDED_REVISION : CLASSIC_REVISION);
    list.position += (extended ? 8 : 0) + 1 + 8; /* to the numbers of records */
    if (!extended) bits_put(out, 1, 0);
    copy_bits(out, &list, extended ? 9 + 9 + 14 : 9 + 14);
    return ACCEPTED;
}
