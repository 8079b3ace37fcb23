/* Access conditions. */
#pragma once

#include <stdbool.h>

enum { LEVEL_ALWAYS = 0, LEVEL_CHV1 = 1, LEVEL_CHV2 = 2, LEVEL_ADM = 10, LEVEL_NEVER = 15 };

bool level_is_met(unsigned level);
