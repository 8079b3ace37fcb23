// The clock loops, compiled as one unit with the model so that the two inline into each other.
// config.h and model.h are written for each design: the first has the macros named RUIM_ and VM_,
// and the second includes the model's sources.

#include "config.h"

// A model has far more signals than the processor has registers. These two passes keep them in
// temporaries, which end up on the stack; without them a cycle takes a fifth less time.
// The loop for free clocks gains more from them than it loses.
#if defined(__GNUC__) && !defined(__clang__) && !RUIM_CLOCKS
#pragma GCC optimize("no-tree-pre", "no-code-hoisting")
#endif

#include "nonvolatile.h"
#include "runtime.h"

#if RUIM_TIMING
// A process that waits is a coroutine, in which Verilator answers an exception with `std::abort`.
// Ours must reach the shim instead.
#include <coroutine>

#include "verilated.h"
#define abort() rethrow_exception(std::current_exception())
#include "verilated_timing.cpp"
#undef abort
#endif

#include "model.h"
#include "shim.h"
#if VM_TRACE_FST
#include "verilated_fst_c.h"
#elif VM_TRACE
#include "verilated_vcd_c.h"
#endif
#if VM_COVERAGE
#include <fstream>

#include "verilated_cov.h"
#endif

// Whether anything can happen between the edges of a CLK that we drive.
#define RUIM_EVENT_LOOP (RUIM_CLOCKS > 0 || RUIM_TIMING)

namespace {
constexpr uint64_t ps_per_tick = RUIM_PS_PER_TICK;
constexpr uint64_t ticks_per_ns = 1000 / ps_per_tick;
constexpr uint64_t never = UINT64_MAX;
// A call ends when a terminal's CLK has paused for so many periods.
constexpr uint64_t stop_periods = 16;

// Bits of the port `watched`.
constexpr uint8_t io_drive = 0x03, terminal_out_of_reset = 0x80;

#if VM_TRACE && !VM_TRACE_FST
// Notes a failed write and hides it from Verilator, which would stop even in a destructor.
struct WaveFile final : VerilatedVcdFile {
    std::string& error;
    explicit WaveFile(std::string& error) : error{error} {}

    ssize_t write(const char* bytes, ssize_t size) override {
        const ssize_t written = VerilatedVcdFile::write(bytes, size);
        if (written >= 0 || errno == EINTR || errno == EAGAIN) return written;
        error = std::strerror(errno);
        return size;
    }
};
#endif

struct Clock {
    uint64_t half_period, next_edge;
};

struct Instance {
    VerilatedContext context;
    std::unique_ptr<RUIM_MODEL> model;
    std::string console, printed, stop_reason, file_error;
#if VM_TRACE_FST
    std::unique_ptr<VerilatedFstC> waves;
#elif VM_TRACE
    WaveFile wave_file{file_error};
    std::unique_ptr<VerilatedVcdC> waves;
#endif
    ruim_reader reader{};
    Clock card_clock{}, free_clocks[RUIM_CLOCKS + 1]{};
    uint64_t latest_cycle = 0, latest_dump = never;
    uint64_t cycle_overdue = never;  // a terminal's CLK counts as stopped from then on
    uint8_t reported = 0;  // `watched`, as the caller last saw it
    bool card_clock_rises_next = false, has_new_inputs = false;
    bool skip_waves = false, has_left_reset = false, has_bad_memory_file = false;
#if RUIM_LOSES_STATE
    std::vector<ruim::Kept> kept;
    std::vector<uint64_t> first_signals;
    std::string earlier_coverage;  // the counts of each earlier time under power
    bool has_had_power = false;
#endif

    void enter() {
        Verilated::threadContextp(&context);
        ruim::console = &console;
        ruim::reader = reader;
#if RUIM_LOSES_STATE
        ruim::kept = &kept;
#endif
    }

    // Runs `work` on the design, unless that has stopped; whatever it throws stops it.
    template <typename Work>
    void guarded(Work work) {
        if (!stop_reason.empty()) return;
        enter();
        try {
            work();
        } catch (const ruim::BadMemoryFile& error) {
            stop_reason = error.what();
            has_bad_memory_file = true;
        } catch (const std::exception& error) {
            stop_reason = error.what();
        }
    }

    void open_waves(const char* path) {
#if VM_TRACE_FST
        waves = std::make_unique<VerilatedFstC>();
#elif VM_TRACE
        waves = std::make_unique<VerilatedVcdC>(&wave_file);
#endif
#if VM_TRACE
        model->trace(waves.get(), 99);
        waves->open(path);
        if (!waves->isOpen()) file_error = std::strerror(errno);
#endif
    }

    void dump() {
#if VM_TRACE
        if (!waves || skip_waves || !file_error.empty() || latest_dump == context.time()) return;
        latest_dump = context.time();
        waves->dump(latest_dump);
#endif
    }

    template <typename Root>
    void evaluate(Root* root) {
#if VM_TRACE || RUIM_TIMING || !defined(RUIM_PRIVATE_EVAL)
        model->eval();
        dump();
#else
        RUIM_PRIVATE_EVAL(root);  // eval() adds only bookkeeping for threads and traces
#endif
    }

    // Lets new inputs pass through the logic, without a clock edge.
    void settle() {
        if (std::exchange(has_new_inputs, false)) model->eval();
    }

    // The first reset takes each register from a random value, which must neither fail an
    // assertion nor count as a toggle.
    void leave_reset() {
        if (std::exchange(has_left_reset, true)) return;
        context.assertOn(true);
#if VM_COVERAGE
        context.coveragep()->zero();
#endif
    }

    template <typename Port, typename Value>
    void drive(Port& port, Value value) {
#if RUIM_SIGNALS_OUT
        has_new_inputs |= port != value;
#endif
        port = value;
    }

    // Gives a model that has just been made its first inputs, and runs its initial blocks.
    void start(uint16_t mutant, const uint64_t* signals_in) {
        apply(ruim_inputs{});
        model->clk = 0;
        model->mutant = mutant;
#if RUIM_CLOCKS
        model->clocks = 0;
#endif
#if RUIM_SIGNALS_IN
        for (int index = 0; index < RUIM_SIGNALS_IN; ++index) model->signals_in[index] = signals_in[index];
#endif
        context.assertOn(RUIM_ASSERT_IN_INITIAL);
        has_left_reset = false;
        model->eval();
    }

#if RUIM_LOSES_STATE
    // Makes the model's variables anew. They stay at their addresses, which the waves hold.
    template <typename Symbols>
    void reconstruct(Symbols* symbols) {
#if VM_TRACE
        const uint32_t wave_codes = symbols->__Vm_baseCode;
#endif
#if VM_COVERAGE
        const std::unique_ptr<FILE, int (*)(FILE*)> counts{std::tmpfile(), std::fclose};
        if (!counts) throw std::runtime_error{"cannot keep the coverage in a temporary file"};
        const std::string path = "/dev/fd/" + std::to_string(fileno(counts.get()));
        context.coveragep()->write(path.c_str());
        context.coveragep()->clear();
        earlier_coverage.append(std::istreambuf_iterator<char>{std::ifstream{path}.rdbuf()}, {});
#endif
        context.randSeed(context.randSeed() % 0x7ffffffe + 1);
        ++ruim::seed_epoch;
        symbols->~Symbols();
        new (symbols) Symbols{&context, "", model.get()};
        ruim::Unstarted<VerilatedModel>::mark(*model, 0);
#if VM_TRACE
        symbols->__Vm_baseCode = wave_codes;
#endif
        // Anything else was a temporary.
        const auto is_outside = [&](const ruim::Kept& one) { return one.place < symbols || one.place >= symbols + 1; };
        kept.erase(std::remove_if(kept.begin(), kept.end(), is_outside), kept.end());
    }

    void power_up_afresh() {
        const uint16_t mutant = model->mutant;
#if RUIM_SIGNALS_IN
        std::vector<uint64_t> signals;
        for (int index = 0; index < RUIM_SIGNALS_IN; ++index) signals.push_back(model->signals_in[index]);
#endif
        reconstruct(model->rootp->vlSymsp);
        ruim::awaiting_power = std::exchange(kept, {});
        start(mutant, first_signals.data());
        ruim::end_of_initial();
#if RUIM_SIGNALS_IN
        for (int index = 0; index < RUIM_SIGNALS_IN; ++index) model->signals_in[index] = signals[index];
        model->eval();
#endif
    }
#endif

    void apply(const ruim_inputs& in) {
#if RUIM_LOSES_STATE
        if (in.vcc && !model->vcc && std::exchange(has_had_power, true)) power_up_afresh();
#endif
        auto* root = model->rootp;
        drive(root->vcc, in.vcc);
        drive(root->rst_n, in.rst_n);
        drive(root->terminal_low, in.terminal_low);
        drive(root->psel, in.psel);
        drive(root->penable, in.penable);
        drive(root->pwrite, in.pwrite);
        drive(root->paddr, in.paddr);
        drive(root->pwdata, in.pwdata);
        skip_waves = in.skip_waves;
#if VM_TRACE
        root->decoded_byte = in.decoded_byte;
        root->sender = in.sender;
        root->vector_line = in.vector_line;
#endif
    }

    template <typename Root>
    static void sample_bus(const Root* root, ruim_outputs& out) {
        out.prdata = root->prdata;
        out.pready = root->pready;
        out.pslverr = root->pslverr;
    }

    void report(ruim_outputs& out) {
        out.watched = reported;
        out.stopped = !stop_reason.empty();
    }

    uint64_t after(uint64_t ticks) const { return context.time() + std::min(ticks, never - 1 - context.time()); }

#if RUIM_EVENT_LOOP
    // Goes to the next edge of a clock or end of a delay, or to `deadline` if that is sooner, and
    // evaluates the design there. Returns whether CLK rose.
    template <bool CardClockRuns, typename Root>
    bool step(Root* root, uint64_t deadline, ruim_outputs* first_cycle) {
        uint64_t next = CardClockRuns ? std::min(deadline, card_clock.next_edge) : deadline;
        for (int index = 0; index < RUIM_CLOCKS; ++index) next = std::min(next, free_clocks[index].next_edge);
#if RUIM_TIMING
        if (model->eventsPending()) next = std::min(next, std::max(model->nextTimeSlot(), context.time()));
        if (next == context.time()) ruim::loop_turn();
#endif
        context.time(next);
#if RUIM_CLOCKS
        for (int index = 0; index < RUIM_CLOCKS; ++index) {
            if (free_clocks[index].next_edge != next) continue;
            free_clocks[index].next_edge += free_clocks[index].half_period;
            root->clocks ^= 1u << index;
        }
#endif
        bool rose = false;
        if (CardClockRuns && card_clock.next_edge == next) {
            card_clock.next_edge += card_clock.half_period;
            rose = std::exchange(card_clock_rises_next, !card_clock_rises_next);
            if (rose && first_cycle) sample_bus(root, *first_cycle);
            root->clk = rose;
        }
#if RUIM_TERMINAL
        const bool was_high = root->terminal_clk;
        evaluate(root);
        rose = root->terminal_clk && !was_high;
        if (rose) cycle_overdue = next + stop_periods * (next - latest_cycle);
        if (root->watched & terminal_out_of_reset) leave_reset();
#else
        evaluate(root);
#endif
        if (rose) latest_cycle = next;
        return rose;
    }

#if RUIM_CLOCKS == 1 && !RUIM_TIMING && !RUIM_TERMINAL
    // Takes the free clock through its edges before `end`, or until one of the `watched` bits in
    // `mask` changes, and returns those that did. Most edges of a card's block come here. The inputs
    // that they restate are constants to the compiler, which folds most of the scheduler.
    template <typename Root>
    uint8_t run_free_clock(Root* root, uint64_t end, uint8_t mask) {
        const uint64_t half_period = free_clocks[0].half_period;
        const uint8_t before = reported;
        uint64_t time = free_clocks[0].next_edge;
        uint8_t changed = 0;
        const auto edge = [&](uint8_t level) {
            if (time >= end) return false;
            context.time(std::exchange(time, time + half_period));
            root->vcc = root->rst_n = 1;
            root->psel = 0;
            root->clocks = level;
            evaluate(root);
            changed = (root->watched ^ before) & mask;
            return !changed;
        };
        while ((!root->clocks || edge(0)) && edge(1)) {}
        free_clocks[0].next_edge = time;
        return changed;
    }
#endif

#if RUIM_CLOCKS == 1 && !RUIM_TIMING && RUIM_TERMINAL
    // The same for a terminal, whose CLK is counted on the way.
    template <typename Root>
    uint8_t run_terminal(Root* root, uint64_t deadline, uint64_t limit, uint64_t& cycles) {
        const uint64_t half_period = free_clocks[0].half_period;
        const uint8_t before = reported;
        uint64_t time = free_clocks[0].next_edge;
        uint8_t changed = 0;
        const auto edge = [&](uint8_t level) {
            if (time >= std::min(deadline, cycle_overdue)) return false;
            const uint64_t now = std::exchange(time, time + half_period);
            const bool was_high = root->terminal_clk;
            context.time(now);
            root->vcc = root->rst_n = root->clk = 0;
            root->clocks = level;
            evaluate(root);
            if (root->terminal_clk && !was_high) {
                cycle_overdue = now + stop_periods * (now - std::exchange(latest_cycle, now));
                ++cycles;
            }
            changed = root->watched ^ before;
            return !changed && cycles != limit;
        };
        while ((!root->clocks || edge(0)) && edge(1)) {}
        free_clocks[0].next_edge = time;
        return changed;
    }
#endif

    // A card's I/O is sampled at the rising edges of CLK, as in the fast loop, so that the wire is
    // the same wherever a call ends. An APB phase lasts a whole cycle.
    RUIM_INLINING void run(const ruim_inputs& in, uint64_t limit, uint64_t ticks, uint64_t& cycles, ruim_outputs& out) {
        auto* const __restrict root = model->rootp;
        const uint64_t deadline = after(ticks);
        const uint8_t between_cycles = RUIM_TERMINAL ? 0xFF : in.psel ? 0 : ~io_drive;
        uint8_t changed;
        do {
#if RUIM_CLOCKS == 1 && !RUIM_TIMING && !RUIM_TERMINAL
            if (in.vcc && in.rst_n && !in.psel) {
                changed = run_free_clock(root, std::min(deadline, card_clock.next_edge), between_cycles);
                if (changed) break;
            }
#elif RUIM_CLOCKS == 1 && !RUIM_TIMING
            if (has_left_reset && !in.vcc && !in.rst_n) {
                changed = run_terminal(root, deadline, limit, cycles);
                if (changed || cycles == limit) break;
            }
#endif
            const bool rose = step<!RUIM_TERMINAL>(root, deadline, cycles == 0 ? &out : nullptr);
            cycles += rose;
            changed = (root->watched ^ reported) & (rose ? 0xFF : between_cycles);
        } while (!changed && cycles != limit && context.time() != deadline &&
                 !(RUIM_TERMINAL && context.time() >= cycle_overdue));
        if (RUIM_TERMINAL && context.time() >= cycle_overdue) cycle_overdue = never;
        reported ^= changed;
    }

    void pass_time(uint64_t ticks) {
        const uint64_t deadline = after(ticks);
        while (context.time() != deadline) step<false>(model->rootp, deadline, nullptr);
        card_clock.next_edge = after(card_clock.half_period);
        card_clock_rises_next = false;
    }

    void clock(const ruim_inputs& in, uint64_t limit, uint64_t ticks, uint64_t& cycles, ruim_outputs& out) {
        settle();
        run(in, limit, ticks, cycles, out);
    }
#else
    template <bool Quiet>
    void run(uint64_t limit, uint64_t& cycles, ruim_outputs& out) {
        auto* const __restrict root = model->rootp;
        const uint8_t before = reported;
        const uint64_t half_period = card_clock.half_period;
        const auto edge = [&](uint8_t level) {
            context.timeInc(half_period);
            if (Quiet) {
                root->rst_n = 1;
                root->psel = 0;
            }
            root->clk = level;
            evaluate(root);
        };
        do {
            edge(0);
            if (cycles == 0) sample_bus(root, out);
            edge(1);
        } while (++cycles != limit && root->watched == before);
    }

    // Nearly all cycles are quiet: out of reset, with the bus at rest. Their copy of the loop has the
    // model inlined and restates those two inputs at each edge, so that the compiler can fold them.
    RUIM_INLINING void run_quietly(uint64_t limit, uint64_t& cycles, ruim_outputs& out) {
        run<true>(limit, cycles, out);
    }

    void pass_time(uint64_t ticks) { context.timeInc(ticks); }

    void clock(const ruim_inputs& in, uint64_t limit, uint64_t ticks, uint64_t& cycles, ruim_outputs& out) {
        if (ticks != never) limit = std::min(limit, (ticks - 1) / (2 * card_clock.half_period) + 1);
        if (in.rst_n && !in.psel) run_quietly(limit, cycles, out);
        else run<false>(limit, cycles, out);
        reported = model->rootp->watched;
        latest_cycle = context.time();
        has_new_inputs = false;
    }
#endif
};

Instance& of(ruim_instance* handle) { return *reinterpret_cast<Instance*>(handle); }

ruim_instance* create(const ruim_start* start) {
    auto* self = new Instance;
    ruim::awaiting_power.clear();  // left by a design that stopped in an initial block
    self->reader = start->reader;
    self->card_clock.half_period = self->card_clock.next_edge = start->card_half_period_ps / ps_per_tick;
    for (int index = 0; index < RUIM_CLOCKS; ++index) {
        const ruim_clock& clock = start->clocks[index];
        self->free_clocks[index] = {clock.half_period_ps / ps_per_tick, clock.first_edge_ps / ps_per_tick};
    }
    self->guarded([&] {
        self->context.threads(1);
        self->context.commandArgs(start->argument_count, start->arguments);
        self->context.randReset(2);
        // Zero would ask Verilator for a seed of its own choosing.
        self->context.randSeed(static_cast<int>(start->seed % 0x7fffffff) + 1);
        ++ruim::seed_epoch;
        self->context.traceEverOn(VM_TRACE);
        self->model = std::make_unique<RUIM_MODEL>(&self->context, "");
#if RUIM_LOSES_STATE
        self->first_signals.assign(start->signals_in, start->signals_in + RUIM_SIGNALS_IN);
#endif
        if (start->waves) self->open_waves(start->waves);
        self->start(start->mutant, start->signals_in);
        self->dump();
        self->reported = self->model->watched;
    });
    return reinterpret_cast<ruim_instance*>(self);
}

void destroy(ruim_instance* handle) {
    of(handle).enter();
    delete &of(handle);
    ruim::console = nullptr;
}

uint64_t clock_until_change(ruim_instance* handle, const ruim_inputs* in, uint64_t limit, uint64_t ps, ruim_outputs* out) {
    Instance& self = of(handle);
    uint64_t cycles = 0;
    self.guarded([&] {
        self.apply(*in);
        if (limit == 0 || ps == 0) return;
        if (in->rst_n && !RUIM_TERMINAL) self.leave_reset();
        self.clock(*in, limit, ps == never ? never : (ps - 1) / ps_per_tick + 1, cycles, *out);
    });
    self.report(*out);
    return cycles;
}

void hold(ruim_instance* handle, const ruim_inputs* in, bool clk, uint64_t nanoseconds, ruim_outputs* out) {
    Instance& self = of(handle);
    self.guarded([&] {
        self.apply(*in);
        self.pass_time(clk == self.model->clk ? ticks_per_ns : self.card_clock.half_period);
        self.model->clk = clk;
        self.model->eval();
        self.has_new_inputs = false;
        self.dump();
        self.pass_time(std::min(nanoseconds, never / ticks_per_ns) * ticks_per_ns);
        self.reported = self.model->watched;
    });
    self.report(*out);
}

void round_state(ruim_instance* handle, uint32_t words[6]) {
    if (!of(handle).model) return;
    for (int word = 0; word < 6; ++word) words[word] = of(handle).model->rootp->round_state[word];
}

uint64_t get(ruim_instance* handle, bool is_input, size_t index) {
    Instance& self = of(handle);
    if (!self.model) return 0;
#if RUIM_SIGNALS_IN
    if (is_input) return self.model->signals_in[index];
#endif
#if RUIM_SIGNALS_OUT
    if (self.has_new_inputs) self.guarded([&] { self.settle(); });
    return self.model->signals_out[index];
#endif
    return 0;
}

void set(ruim_instance* handle, size_t index, uint64_t value) {
#if RUIM_SIGNALS_IN
    Instance& self = of(handle);
    if (self.model) self.drive(self.model->signals_in[index], value);
#endif
}

ruim_times times(ruim_instance* handle) {
    return {of(handle).context.time() * ps_per_tick, of(handle).latest_cycle * ps_per_tick};
}

const char* printed(ruim_instance* handle) {
    Instance& self = of(handle);
    self.printed = std::exchange(self.console, {});
    return self.printed.c_str();
}

const char* stop_reason(ruim_instance* handle) { return of(handle).stop_reason.c_str(); }

bool has_bad_memory_file(ruim_instance* handle) { return of(handle).has_bad_memory_file; }

const char* finish(ruim_instance* handle, const char* coverage) {
    Instance& self = of(handle);
    self.guarded([&] { self.model->final(); });
    self.enter();
    try {
#if VM_TRACE
        self.context.timeInc(self.card_clock.half_period);
        self.dump();
        if (self.waves) self.waves->close();
#endif
#if VM_COVERAGE
        if (coverage) self.context.coveragep()->write(coverage);
#endif
#if VM_COVERAGE && RUIM_LOSES_STATE
        if (coverage) std::ofstream{coverage, std::ios::app} << self.earlier_coverage;
#endif
    } catch (const std::exception& error) {
        self.file_error = error.what();
    }
    return self.file_error.empty() ? nullptr : self.file_error.c_str();
}
}  // namespace

extern "C" __attribute__((visibility("default"))) const ruim_api* RUIM_ENTRY() {
    static const ruim_api api{
        RUIM_FALLBACKS, RUIM_CLOCKS, RUIM_SIGNALS_IN, RUIM_SIGNALS_OUT,
        create, destroy, clock_until_change, hold, round_state, get, set, times,
        printed, stop_reason, has_bad_memory_file, finish,
    };
    return &api;
}
