#include <stdio.h>

#include "Vbehavioural_card__Dpi.h"

unsigned char from_c(unsigned char value) {
    const int class = OFFSET;  // Not C++.
    printf("C got %d\n", value);
    return (unsigned char)(value + class);
}
