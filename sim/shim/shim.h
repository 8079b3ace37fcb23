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
    uint8_t decoded_byte, sender;  // these three are for the waves alone
    uint32_t vector_line;
} ruim_inputs;

typedef struct {
    uint8_t watched;       // the port of that name, after the call
    bool pready, pslverr;  // these three as the call's first rising edge of CLK found them
    uint32_t prdata;
    bool stopped;          // `stop_reason` has text; the design is evaluated no more
} ruim_outputs;

// The content of a file, which outlives the instance; or else why there is none, until the next read.
typedef struct {
    bool found;
    const char* bytes;
    size_t size;
} ruim_file;

// Gives a design the files that it reads. `word_bits` is 0 for $fopen, and for $readmemh (`hex`) or
// $readmemb the width of the memory.
typedef struct {
    ruim_file (*read)(void* context, const char* name, uint32_t word_bits, bool hex);
    void* context;
} ruim_reader;

// A clock that runs freely, and is low until its first edge.
typedef struct {
    uint64_t half_period_ps, first_edge_ps;
} ruim_clock;

// What a new instance needs. Only the reader is kept.
typedef struct {
    uint32_t seed;  // decides the random values at which registers start
    uint16_t mutant;
    const char* waves;  // a path, or null
    ruim_reader reader;
    int argument_count;  // as `main` has them: a name, and then the plusargs
    const char** arguments;
    uint64_t card_half_period_ps;
    const ruim_clock* clocks;    // one for each bit of the port `clocks`
    const uint64_t* signals_in;  // the first values of that port
} ruim_start;

typedef struct {
    uint64_t now_ps;
    uint64_t latest_cycle_ps;  // of the latest rising edge of CLK
} ruim_times;

typedef struct {
    // A line for each way in which this build falls back on slower or weaker means.
    const char* fallbacks;
    size_t clocks, signals_in, signals_out;  // the lengths of these ports
    ruim_instance* (*create)(const ruim_start*);
    void (*destroy)(ruim_instance*);
    // Runs until `watched` changes, CLK has risen `cycles` times or `ps` have passed. Returns how
    // often CLK rose.
    uint64_t (*clock)(ruim_instance*, const ruim_inputs*, uint64_t cycles, uint64_t ps, ruim_outputs*);
    // Applies the inputs with CLK held at a level, and lets time pass.
    void (*hold)(ruim_instance*, const ruim_inputs*, bool clk, uint64_t nanoseconds, ruim_outputs*);
    // Least significant word first.
    void (*round_state)(ruim_instance*, uint32_t words[6]);
    // An element of `signals_in` or `signals_out`. The index must be within that port.
    uint64_t (*get)(ruim_instance*, bool is_input, size_t index);
    void (*set)(ruim_instance*, size_t index, uint64_t value);
    ruim_times (*times)(ruim_instance*);
    // The texts live until the next call on the instance.
    const char* (*printed)(ruim_instance*);
    const char* (*stop_reason)(ruim_instance*);
    // Whether the design stopped because a memory file is missing or malformed.
    bool (*has_bad_memory_file)(ruim_instance*);
    // Closes the waves, and writes coverage unless its path is null. Returns null, or what failed.
    const char* (*finish)(ruim_instance*, const char* coverage);
} ruim_api;
