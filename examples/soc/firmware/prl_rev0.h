/* C.S0023-0 3.4.16 keeps the roaming list in whole bytes, and not as it travels on the air. */
#pragma once

#include "bytes.h"

/* Each writes at most `size` bytes, and returns how many the result needs, or 0 for a list that
 * cannot be converted. The stored form here starts after PR_LIST_MAX_SIZE. */
unsigned prl_to_stored(uint8_t *list, unsigned length, uint8_t *stored, unsigned size);
unsigned prl_from_stored(uint8_t *stored, unsigned length, uint8_t *list, unsigned size);
