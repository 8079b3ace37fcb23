// The variables that outlive VCC. A card's wrapper hands each to `keep` as VCC falls.
#pragma once
#include <functional>
#include <type_traits>
#include <vector>

namespace ruim {
struct Kept {
    const void* place;
    std::function<void()> put_back;
};

// Where `keep` adds to, and what is to be put back after the initial blocks. The shim sets both.
inline thread_local std::vector<Kept>* kept = nullptr;
inline thread_local std::vector<Kept> awaiting_power;

// A name that Verilator has reduced to a constant or an expression holds no state.
template <typename Variable>
void keep(Variable&& variable) {
    if constexpr (std::is_lvalue_reference_v<Variable> && !std::is_const_v<std::remove_reference_t<Variable>>) {
        kept->push_back({&variable, [&variable, value = variable] { variable = value; }});
    }
}

// Called between the initial blocks, which would load a memory afresh, and the first evaluation of
// the logic that reads it.
inline void end_of_initial() {
    for (const Kept& variable : awaiting_power) variable.put_back();
    awaiting_power.clear();
}

// Makes the next evaluation run the initial blocks again. Newer Verilators keep that flag in the
// model, and older ones among its variables, which have just been made anew.
template <typename Model>
struct Unstarted : Model {
    template <typename Self = Unstarted>
    static auto mark(Model& model, int) -> decltype(&Self::m_didInit, void()) {
        model.*&Self::m_didInit = false;
    }
    static void mark(Model&, long) {}
};
}  // namespace ruim
