#pragma once

#include <cstdint>
#include <optional>

namespace tokenrace {

enum class Scenario {
    ideal = 1,    ///< Nothing is random: each uncontrollable transition is controllable, at its mean delay.
    nominal = 2,  ///< As modelled.
    robust = 3,   ///< As modelled, and only the transitions of the robust set may be fired.
};

/// What planners and controllers share. An empty field has the default of the program's option of that name.
struct SearchOptions {
    std::optional<int> depth;       ///< Most firings that MPC looks ahead.
    std::optional<double> horizon;  ///< Most time that MPC looks ahead.
    std::optional<std::uint64_t> max_states;
};

}  // namespace tokenrace
