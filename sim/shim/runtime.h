// Included before anything of Verilator's, so that a design reports to us and never ends the process.
#pragma once
#include <cstdint>
#include <stdexcept>
#include <string>

#include "shim.h"

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF ruim::print

namespace ruim {
// Where this thread's design prints; each call into the shim sets it.
extern thread_local std::string* console;
// Where its files come from; each call sets this too.
extern thread_local ruim_reader reader;
// Raised to make this thread take its context's seed.
extern thread_local uint32_t seed_epoch;

// Thrown for a file that $readmemh or $readmemb cannot use.
struct BadMemoryFile : std::runtime_error {
    using std::runtime_error::runtime_error;
};

int print(const char* format, ...);
// Called on each turn of a loop in the design; throws if simulated time has stopped passing.
void loop_turn();
}  // namespace ruim

// It ends in `vl_fatal`, which throws. Knowing so, the compiler keeps its paths out of the clock loop.
[[noreturn, gnu::cold]] void VL_FATAL_MT(const char* file, int line, const char* scope, const char* message);
