// The clock loop, compiled as one unit with the model so that the two inline into each other.
// model.h, written for each design, includes the model's sources and defines RUIM_MODEL, RUIM_EVAL
// and RUIM_ENTRY.

// A model has far more signals than the processor has registers. These two passes keep them in
// temporaries, which end up on the stack; without them a cycle takes a fifth less time.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-pre", "no-code-hoisting")
#endif

#include "runtime.h"

#include "model.h"
#include "shim.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

namespace {
constexpr uint64_t half_period_ns = 140;  // 3.57 MHz

#if VM_TRACE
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

struct Instance {
    VerilatedContext context;
    std::unique_ptr<RUIM_MODEL> model;
    std::string console, printed, stop_reason, file_error;
#if VM_TRACE
    WaveFile wave_file{file_error};
    std::unique_ptr<VerilatedVcdC> waves;
#endif
    ruim_reader reader{};
    bool skip_waves = false, has_left_reset = false;

    void enter() {
        Verilated::threadContextp(&context);
        ruim::console = &console;
        ruim::reader = reader;
    }

    // Runs `work` on the design, unless that has stopped; whatever it throws stops it.
    template <typename Work>
    void guarded(Work work) {
        if (!stop_reason.empty()) return;
        enter();
        try {
            work();
        } catch (const std::exception& error) {
            stop_reason = error.what();
        }
    }

    void dump() {
#if VM_TRACE
        if (waves && !skip_waves && file_error.empty()) waves->dump(context.time());
#endif
    }

    template <typename Root>
    void evaluate(Root* root) {
#if VM_TRACE
        model->eval();
        dump();
#else
        RUIM_EVAL(root);  // eval() adds only bookkeeping for threads and traces
#endif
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

    void apply(const ruim_inputs& in) {
        auto* root = model->rootp;
        root->vcc = in.vcc;
        root->rst_n = in.rst_n;
        root->terminal_low = in.terminal_low;
        root->psel = in.psel;
        root->penable = in.penable;
        root->pwrite = in.pwrite;
        root->paddr = in.paddr;
        root->pwdata = in.pwdata;
        skip_waves = in.skip_waves;
    }

    void report(ruim_outputs& out) {
        if (model) out.watched = model->rootp->watched;
        out.stopped = !stop_reason.empty();
    }

    template <bool Quiet>
    void clock(uint64_t limit, uint64_t& cycles, ruim_outputs& out) {
        auto* const __restrict root = model->rootp;
        const uint8_t before = root->watched;
        const auto edge = [&](uint8_t level) {
            context.timeInc(half_period_ns);
            if (Quiet) {
                root->rst_n = 1;
                root->psel = 0;
            }
            root->clk = level;
            evaluate(root);
        };
        do {
            edge(0);
            if (cycles == 0) {
                out.prdata = root->prdata;
                out.pready = root->pready;
                out.pslverr = root->pslverr;
            }
            edge(1);
        } while (++cycles != limit && root->watched == before);
    }

    // Nearly all cycles are quiet: out of reset, with the bus at rest. Their copy of the loop has the
    // model inlined and restates those two inputs at each edge, so that the compiler can fold them.
    RUIM_INLINING void clock_quietly(uint64_t limit, uint64_t& cycles, ruim_outputs& out) {
        clock<true>(limit, cycles, out);
    }
};

Instance& of(ruim_instance* handle) { return *reinterpret_cast<Instance*>(handle); }

ruim_instance* create(uint32_t seed, uint16_t mutant, const char* waves, ruim_reader reader) {
    auto* self = new Instance;
    self->reader = reader;
    self->guarded([&] {
        self->context.threads(1);
        const char* no_plusargs[] = {"ruim"};
        self->context.commandArgs(1, no_plusargs);
        self->context.randReset(2);
        // Zero would ask Verilator for a seed of its own choosing.
        self->context.randSeed(static_cast<int>(seed % 0x7fffffff) + 1);
        ++ruim::seed_epoch;
        self->context.traceEverOn(VM_TRACE);
        self->model = std::make_unique<RUIM_MODEL>(&self->context, "");
        self->apply(ruim_inputs{});
        self->model->clk = 0;
        self->model->mutant = mutant;
#if VM_TRACE
        if (waves) {
            self->waves = std::make_unique<VerilatedVcdC>(&self->wave_file);
            self->model->trace(self->waves.get(), 99);
            self->waves->open(waves);
            if (!self->waves->isOpen()) self->file_error = std::strerror(errno);
        }
#endif
        self->model->eval();
        self->dump();
    });
    return reinterpret_cast<ruim_instance*>(self);
}

void destroy(ruim_instance* handle) {
    of(handle).enter();
    delete &of(handle);
    ruim::console = nullptr;
}

uint64_t clock_until_change(ruim_instance* handle, const ruim_inputs* in, uint64_t limit, ruim_outputs* out) {
    Instance& self = of(handle);
    uint64_t cycles = 0;
    self.guarded([&] {
        self.apply(*in);
        if (limit == 0) return;
        if (in->rst_n) self.leave_reset();
        if (in->rst_n && !in->psel) self.clock_quietly(limit, cycles, *out);
        else self.clock<false>(limit, cycles, *out);
    });
    self.report(*out);
    return cycles;
}

void hold(ruim_instance* handle, const ruim_inputs* in, bool clk, uint64_t nanoseconds, ruim_outputs* out) {
    Instance& self = of(handle);
    self.guarded([&] {
        self.apply(*in);
        self.context.timeInc(clk == self.model->clk ? 1 : half_period_ns);
        self.model->clk = clk;
        self.model->eval();
        self.dump();
        self.context.timeInc(nanoseconds);
    });
    self.report(*out);
}

void round_state(ruim_instance* handle, uint32_t words[6]) {
    if (!of(handle).model) return;
    for (int word = 0; word < 6; ++word) words[word] = of(handle).model->rootp->round_state[word];
}

const char* printed(ruim_instance* handle) {
    Instance& self = of(handle);
    self.printed = std::exchange(self.console, {});
    return self.printed.c_str();
}

const char* stop_reason(ruim_instance* handle) { return of(handle).stop_reason.c_str(); }

const char* finish(ruim_instance* handle, const char* coverage) {
    Instance& self = of(handle);
    self.guarded([&] { self.model->final(); });
    self.enter();
    try {
#if VM_TRACE
        self.context.timeInc(half_period_ns);
        self.dump();
        if (self.waves) self.waves->close();
#endif
#if VM_COVERAGE
        if (coverage) self.context.coveragep()->write(coverage);
#endif
    } catch (const std::exception& error) {
        self.file_error = error.what();
    }
    return self.file_error.empty() ? nullptr : self.file_error.c_str();
}
}  // namespace

extern "C" __attribute__((visibility("default"))) const ruim_api* RUIM_ENTRY() {
    static const ruim_api api{create, destroy, clock_until_change, hold, round_state, printed, stop_reason, finish};
    return &api;
}
