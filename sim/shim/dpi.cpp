// Linked with a design that has C or C++ sources.
#include "runtime.h"

#include "verilated_dpi.cpp"

// Standard output may be a report, so the linker sends these calls to the design's console.
extern "C" {
static int print_list(const char* format, va_list arguments) {
    char text[1024];
    const int length = std::vsnprintf(text, sizeof text, format, arguments);
    ruim::print("%s", text);
    return length;
}

int __wrap_printf(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = print_list(format, arguments);
    va_end(arguments);
    return length;
}

int __wrap_vprintf(const char* format, va_list arguments) { return print_list(format, arguments); }

int __wrap_puts(const char* line) { return ruim::print("%s\n", line); }

int __wrap_putchar(int character) {
    ruim::print("%c", character);
    return character;
}
}
