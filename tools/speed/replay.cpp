// The bare loop of `make bench-sim`: replays the inputs in a waveform of `ruim run` into the same RTL,
// with no terminal, firmware or checks. Prints the cycles and the seconds that the replays took.
// Usage: replay FILE.vcd REPEATS
#include "Vruim_bench.h"

#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <tuple>
#include <vector>

namespace {
// Cycles with the same inputs.
struct Stretch {
    uint32_t rst_n, terminal_low, psel, penable, pwrite, paddr, pwdata;
    uint32_t watched;  // the design's outputs as the first of these cycles found them
    uint32_t cycles;
};

std::vector<Stretch> read_stimulus(std::istream& vcd) {
    Stretch now{};
    uint32_t clk = 0;
    std::map<std::string, uint32_t*> wanted{
        {"clk", &clk},         {"rst_n", &now.rst_n},     {"terminal_low", &now.terminal_low},
        {"psel", &now.psel},   {"penable", &now.penable}, {"pwrite", &now.pwrite},
        {"paddr", &now.paddr}, {"pwdata", &now.pwdata},   {"watched", &now.watched}};
    std::map<std::string, uint32_t*> by_code;

    std::string line;
    while (std::getline(vcd, line) && line.find("$enddefinitions") == std::string::npos) {
        std::string keyword, type, width, code, name;
        std::istringstream{line} >> keyword >> type >> width >> code >> name;
        // The bench's ports come first, and signals further in share some of their names.
        if (keyword != "$var") continue;
        if (auto port = wanted.extract(name)) by_code[code] = port.mapped();
    }

    std::vector<Stretch> stimulus;
    Stretch before{};
    uint32_t clk_before = 0;
    while (std::getline(vcd, line)) {
        if (line.size() < 2) continue;
        if (line[0] == '#') {
            if (clk && !clk_before) {
                const auto inputs = [](const Stretch& s) {
                    return std::tie(s.rst_n, s.terminal_low, s.psel, s.penable, s.pwrite, s.paddr, s.pwdata);
                };
                if (stimulus.empty() || inputs(stimulus.back()) != inputs(before)) stimulus.push_back(before);
                ++stimulus.back().cycles;
            }
            before = now;
            clk_before = clk;
            continue;
        }
        const bool vector = line[0] == 'b';
        const auto signal = by_code.find(line.substr(vector ? line.find(' ') + 1 : 1));
        if (signal != by_code.end()) *signal->second = vector ? std::stoul(line.substr(1), nullptr, 2) : line[0] == '1';
    }
    return stimulus;
}

void play(Vruim_bench& design, const Stretch& stretch) {
    design.rst_n = stretch.rst_n;
    design.terminal_low = stretch.terminal_low;
    design.psel = stretch.psel;
    design.penable = stretch.penable;
    design.pwrite = stretch.pwrite;
    design.paddr = stretch.paddr;
    design.pwdata = stretch.pwdata;
    for (uint32_t cycle = 0; cycle < stretch.cycles; ++cycle) {
        design.clk = 0;
        design.eval();
        design.clk = 1;
        design.eval();
    }
}
}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) return std::cerr << "Usage: replay FILE.vcd REPEATS\n", 2;
    std::ifstream vcd{argv[1]};
    const std::vector<Stretch> stimulus = read_stimulus(vcd);
    if (stimulus.empty()) return std::cerr << "No clock cycles in " << argv[1] << '\n', 2;

    VerilatedContext context;
    context.threads(1);
    Vruim_bench design{&context};

    // Once, untimed, to show that this is the run that was recorded.
    uint64_t cycles = 0;
    for (const Stretch& stretch : stimulus) {
        if (stretch.rst_n && design.watched != stretch.watched) {
            return std::cerr << "The replay differs from the waveform at cycle " << cycles << '\n', 1;
        }
        play(design, stretch);
        cycles += stretch.cycles;
    }

    const int repeats = std::stoi(argv[2]);
    const auto start = std::chrono::steady_clock::now();
    for (int repeat = 0; repeat < repeats; ++repeat) {
        for (const Stretch& stretch : stimulus) play(design, stretch);
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::cout << cycles * repeats << ' ' << taken.count() << '\n';
}
