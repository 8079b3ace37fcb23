// The C interface to one Verilated design. No exception crosses it.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct ruim_instance ruim_instance;

typedef struct {
    bool vcc, rst_n, terminal_low, psel, penable, pwrite;
    uint8_t paddr;
    uint32_t pwdata;
    bool skip_waves;  // leaves this call's cycles out of the waves
} ruim_inputs;

typedef struct {
    uint8_t watched;       // the port of that name, after the call
    bool pready, pslverr;  // these three as the call's first rising edge found them
    uint32_t prdata;
    bool stopped;          // `stop_reason` has text; the design is evaluated no more
} ruim_outputs;

// The content of a file, which outlives the instance; or else why there is none, until the next read.
typedef struct {
    bool found;
    const char* bytes;
    size_t size;
} ruim_file;

// Gives a design the files that it reads.
typedef struct {
    ruim_file (*read)(void* context, const char* name, bool as_text);
    void* context;
} ruim_reader;

typedef struct {
    // Registers start at random values drawn from `seed`. `waves` is a VCD's path, or null.
    ruim_instance* (*create)(uint32_t seed, uint16_t mutant, const char* waves, ruim_reader);
    void (*destroy)(ruim_instance*);
    // Clocks until `watched` changes or `limit` cycles pass, and returns how many did.
    uint64_t (*clock)(ruim_instance*, const ruim_inputs*, uint64_t limit, ruim_outputs*);
    // Applies the inputs with CLK held at a level, and lets time pass.
    void (*hold)(ruim_instance*, const ruim_inputs*, bool clk, uint64_t nanoseconds, ruim_outputs*);
    // Least significant word first.
    void (*round_state)(ruim_instance*, uint32_t words[6]);
    // The texts live until the next call on the instance.
    const char* (*printed)(ruim_instance*);
    const char* (*stop_reason)(ruim_instance*);
    // Closes the waves, and writes coverage unless its path is null. Returns null, or what failed.
    const char* (*finish)(ruim_instance*, const char* coverage);
} ruim_api;
