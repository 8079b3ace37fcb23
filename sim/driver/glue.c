// Linked into each driver: the functions that ruim gives, and a way to call those that it supplies.
#include "glue.h"

#include <stddef.h>
#include <string.h>

#include "ruim_driver.h"

static ruim_request request;

uint32_t ruim_read(uint32_t address) { return (uint32_t)request(READ, address, 0, NULL); }
void ruim_write(uint32_t address, uint32_t value) { request(WRITE, address, value, NULL); }
uint64_t ruim_get(const char *port) { return request(GET, 0, 0, port); }
void ruim_set(const char *port, uint64_t value) { request(SET, 0, value, port); }
void ruim_wait(uint32_t clocks) { request(WAIT, 0, clocks, NULL); }
bool ruim_wait_irq(uint32_t clocks) { return request(WAIT_IRQ, 0, clocks, NULL); }

// The linker sends these here. A driver that ended the process would end it without a verdict.
void __wrap_exit(int status) { request(EXITED, 0, (uint64_t)status, NULL); }
void __wrap__exit(int status) { __wrap_exit(status); }
void __wrap__Exit(int status) { __wrap_exit(status); }
void __wrap_quick_exit(int status) { __wrap_exit(status); }

#define FUNCTIONS(F)                                                \
    F(ruim_uart_setup, ruim_uart_setup(bytes))                      \
    F(ruim_uart_send, (ruim_uart_send((uint8_t)number), 0))         \
    F(ruim_uart_receive, ruim_uart_receive())                       \
    F(ruim_activate, (ruim_activate(), 0))                          \
    F(ruim_warm_reset, (ruim_warm_reset(), 0))                      \
    F(ruim_deactivate, (ruim_deactivate(), 0))                      \
    F(ruim_clock_stop, (ruim_clock_stop(number), 0))                \
    F(ruim_clock_start, (ruim_clock_start(), 0))                    \
    F(ruim_cave_run, (ruim_cave_run(bytes, number), 0))

// A weak function that the driver lacks is null.
#define DEFINE_CALLER(function, call)                                        \
    extern __typeof__(function) function __attribute__((weak, visibility("hidden"))); \
    static int call_##function(void *bytes, int number) {                    \
        (void)bytes, (void)number;                                           \
        return call;                                                         \
    }
FUNCTIONS(DEFINE_CALLER)

ruim_function ruim_glue_find(const char *name, ruim_request host) {
    request = host;
#define FIND(function, call) \
    if (strcmp(name, #function) == 0) return function ? call_##function : NULL;
    FUNCTIONS(FIND)
    return NULL;
}
