// Between the host, which is loaded once, and the glue, which is linked into each driver.
#pragma once
#include <stdint.h>

// Why a driver has handed control back. host.rs has the same numbers.
enum reason { RETURNED, READ, WRITE, GET, SET, WAIT, WAIT_IRQ, EXITED, SIGNALLED, SPUN };

// Suspends the driver, and returns the answer to its request.
typedef uint64_t (*ruim_request)(enum reason, uint32_t address, uint64_t value, const char *port);

// Calls one of the driver's functions. `bytes` holds a struct for it, and `number` a plain argument.
typedef int (*ruim_function)(void *bytes, int number);

// The one symbol that a driver exports. Null if the driver lacks the function.
ruim_function ruim_glue_find(const char *name, ruim_request);
