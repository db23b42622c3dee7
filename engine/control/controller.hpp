// What a controller sees and answers in a run.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/net/calendar.hpp"

namespace tokenrace::core {

/// A running clock of a transition with a drawn law. Its drawn end is never shown.
struct ClockAge {
    TransitionId transition = 0;
    Time age = 0;
};

struct Situation {
    const TimedState& state;
    TransitionId last = kNoTransition;  ///< What has just fired; kNoTransition at the start of a run.
    Time now = 0;
    std::span<const ClockAge> ages;  ///< By transition, oldest first.
    std::uint64_t seed = 0;          ///< Differs by run, and is independent of the plant's stream.
};

struct Decision {
    TransitionId transition = kNoTransition;  ///< An enabled move, or kNoTransition to wait.
    bool hopeless = false;                    ///< With a wait: nothing can lead to the goal any more.
    bool guessed = false;                     ///< A search limit was hit, so this may be a dead branch.
};

/// All that a controller carries from one decision of a run to the next. Empty at the start.
using Notes = std::vector<std::int64_t>;

/// One object serves many runs on one thread. It may cache, but no decision may depend on the cache.
class Controller {
public:
    Controller() = default;
    Controller(const Controller&) = delete;
    Controller& operator=(const Controller&) = delete;
    virtual ~Controller() = default;

    /// Asked at the start and after every firing, unless the goal is reached or a constraint is broken.
    [[nodiscard]] virtual Decision decide(const Situation& situation, Notes& notes) = 0;

    /// True when the decision and the new notes follow from `state`, `last` and the notes alone. The
    /// simulator may then replay them without asking.
    [[nodiscard]] virtual bool is_replayable() const { return false; }

    /// A replayable controller may also read the situation's seed modulo this, at a run's first decision.
    [[nodiscard]] virtual std::uint32_t variants() const { return 1; }

    /// For a replayable controller: a divisor g of the net's quantum, such that it reads the remaining times
    /// only by comparing them, plus multiples of g, with each other and with multiples of g. One decision
    /// then serves all states alike in that sense. 0 when there is no such g.
    [[nodiscard]] virtual Time grain() const { return 0; }
};

/// Called once for each thread, possibly from several at once.
using ControllerFactory = std::function<std::unique_ptr<Controller>()>;

}  // namespace tokenrace::core
