// What the run of a net and the run of a shop have in common.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// Something that may start, below `Run::choice_count()`. It means the same throughout a model's runs: a
/// transition of a net; in a shop, a job's next step in one of its ways.
using Choice = std::uint32_t;

/// Starts nothing, until the next event has happened.
inline constexpr Choice kWait = std::numeric_limits<Choice>::max();

/// One history of a plant, under way. Either the caller decides, with `to_decision` and `choose`, or the
/// run's own policy does, with `step` and `advance_to`; the two may be mixed. One object serves one thread,
/// and so do its copies, which share its policy's caches.
///
/// The classes that implement it are `final`, so a loop that names one pays for no virtual call.
class Run {
public:
    virtual ~Run() = default;

    /// Goes back to time 0, with the luck of run `number` under `seed`.
    virtual void start(std::uint64_t seed, std::uint64_t number) = 0;

    /// Lets events happen until something may start. False when the run ends first. At a decision it does
    /// nothing.
    virtual bool to_decision() = 0;
    /// What may start at this decision, without kWait. Valid until the run changes.
    [[nodiscard]] virtual std::span<const Choice> choices() = 0;
    /// Whether an event is still to come if nothing starts.
    [[nodiscard]] virtual bool may_wait() const = 0;
    /// What the run's policy would choose at this decision. Asking changes nothing that follows.
    [[nodiscard]] virtual Choice advice() = 0;
    /// `choice` is one of `choices()`, or kWait if `may_wait()`.
    virtual void choose(Choice choice) = 0;

    /// Lets the next event happen under the run's policy, and returns true. Returns false, with no event,
    /// when the run has ended, or when the event comes after `until`: the time is then `until`. Stopping at a
    /// time does not change the history.
    virtual bool step(Time until) = 0;
    /// Steps until that returns false. With kNever, the run then has an outcome.
    virtual void advance_to(Time until) = 0;

    [[nodiscard]] virtual Time now() const = 0;
    [[nodiscard]] virtual const TimeScale& scale() const = 0;
    /// Nothing while the run goes on.
    [[nodiscard]] virtual std::optional<Outcome> outcome() const = 0;
    /// The counts so far. Its outcome and objective hold once the run has ended.
    [[nodiscard]] virtual RunResult result() const = 0;

    /// The same past and the same luck, so the same future under the same choices.
    [[nodiscard]] virtual std::unique_ptr<Run> clone() const = 0;
    /// Becomes such a copy of `other`, which this run was cloned from or with. It allocates nothing once it
    /// has grown to the same size.
    virtual void assign(const Run& other) = 0;
    /// Draws anew all that the past has not revealed. A clock or a work time that is under way is drawn given
    /// its age. Two runs that are redrawn with one `seed` meet the same luck from here on.
    virtual void redraw(std::uint64_t seed) = 0;

    [[nodiscard]] virtual Choice choice_count() const = 0;
    /// In the model's own names.
    [[nodiscard]] virtual std::string choice_name(Choice choice) const = 0;
    /// What a controller may know, as numbers for one that learns; never a draw. Times are in the model's
    /// unit. The length is the same throughout a model's runs.
    virtual void observe(std::vector<double>& features) const = 0;

protected:
    Run() = default;
    Run(const Run&) = default;
    Run(Run&&) = default;
    Run& operator=(const Run&) = default;
    Run& operator=(Run&&) = default;
};

}  // namespace tokenrace::core
