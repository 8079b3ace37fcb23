// Verilator's run-time library, with the hooks that runtime.h announces.
#define VERILATOR_VERILATED_CPP_
#include "runtime.h"

#include "verilated.h"

namespace ruim {
static FILE* open(const char* name, const char* mode, int word_bits, bool hex);
static size_t write(const char* bytes, size_t size, FILE* file);
}  // namespace ruim

// $fopen and $fwrite. The library says `std::fopen`, so what takes its place must follow `std::`.
#define fopen(name, mode) move(ruim::open(name, mode, 0, false))
#define fwrite(bytes, one, size, file) ruim::write(bytes, size, file)
#include "verilated_imp.h"
#undef fwrite
#undef fopen

// Verilator reseeds every thread's generator when any thread sets a seed, which would make one test's
// random values depend on the others. Each thread gets an epoch of its own instead.
#define randSeedEpoch() randSeedEpoch() * 0 + ruim::seed_epoch
// $readmemh and $readmemb, whose class has these two members. Any other use finds the constants.
constexpr int m_bits = 0;
constexpr bool m_hex = false;
#define fopen(name, mode) move(ruim::open(name, mode, m_bits, m_hex))
#include "verilated.cpp"
#undef fopen
#include "verilated_threads.cpp"

namespace ruim {
thread_local std::string* console = nullptr;
thread_local ruim_reader reader{};
thread_local uint32_t seed_epoch = 1;
// The latest memory file. Verilator gives it as the place of an error in its content.
static thread_local std::string memory_file;

// Verilator would go on without a memory file, and leave the memory random.
static FILE* open(const char* name, const char* mode, int word_bits, bool hex) {
    if (!reader.read || mode[0] != 'r' || std::strchr(mode, '+')) return std::fopen(name, mode);
    if (word_bits) memory_file = name;
    const ruim_file file = reader.read(reader.context, name, word_bits, hex);
    if (file.found) return fmemopen(const_cast<char*>(file.bytes), file.size, "r");
    if (word_bits) throw BadMemoryFile{"$readmem: " + std::string{file.bytes, file.size}};
    return nullptr;
}

// Standard output may be a report.
static size_t write(const char* bytes, size_t size, FILE* file) {
    if (file != stdout && file != stderr) return std::fwrite(bytes, 1, size, file);
    print("%.*s", static_cast<int>(size), bytes);
    return size;
}

int print(const char* format, ...) {
    constexpr size_t kept = 64 * 1024;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!console) return length;
    // The end is kept, since a failed assertion speaks last.
    if (console->size() > 2 * kept) console->erase(0, kept);
    console->append(text);
    return length;
}

void loop_turn() {
    constexpr uint32_t turns_between_looks = 1u << 27;
    static thread_local uint32_t turns = 0, epoch = 0;
    static thread_local uint64_t time = 0;
    if (++turns % turns_between_looks != 0) return;
    const uint64_t now = Verilated::threadContextp()->time();
    if (now == time && epoch == seed_epoch) throw std::runtime_error{"a loop in the design never ends"};
    time = now;
    epoch = seed_epoch;
}

[[noreturn]] static void stop(const char* file, int line, const std::string& what) {
    const bool placed = file && *file;
    const std::string message = placed ? std::string{file} + ":" + std::to_string(line) + ": " + what : what;
    if (placed && file == memory_file) throw BadMemoryFile{message};
    throw std::runtime_error{message};
}
}  // namespace ruim

void vl_finish(const char* file, int line, const char*) { ruim::stop(file, line, "$finish"); }

void vl_stop(const char* file, int line, const char*) {
    ruim::stop(file, line, "a failed assertion, $error, $fatal or $stop");
}

void vl_fatal(const char* file, int line, const char*, const char* message) { ruim::stop(file, line, message); }
