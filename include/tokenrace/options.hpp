#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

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
    bool await = false;  ///< Count on random firings, at their mean delays, wherever that is shorter.
};

/// A shorter plan that counts on random firings, as `SearchOptions::await` allows.
struct Awaiting {
    double makespan = 0;                   ///< An estimate, on mean delays.
    double makespan_without = 0;           ///< Of the plan that it beats.
    std::vector<std::string> transitions;  ///< Those that it counts on more often than that plan does.
};

/// What a plan counts an operation as: its own duration, or its mean duration under failures.
enum class Durations { nominal, mean };

/// Saves the finished runs in `file`, and continues from it when it exists.
struct Checkpointing {
    std::optional<std::filesystem::path> file;
    std::optional<double> seconds;  ///< Between saves.
};

/// Hears from a call while it works, on the caller's thread. An exception from either ends the call.
struct Listener {
    std::function<void(const std::string& warning)> on_warning;  ///< The result lists them too.
    /// `done` is from 0 to 1. An empty `label` says that the work has ended.
    std::function<void(const std::string& label, double done)> on_progress;
};

/// A value with its 95% confidence interval. A mean of one run has none: its ends are infinite.
struct Interval {
    double value = 0;
    double low = 0;
    double high = 0;

    [[nodiscard]] double half_width() const { return (high - low) / 2; }
};

}  // namespace tokenrace
