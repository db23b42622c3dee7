// One history of a plant, step by step.
#pragma once

#include <limits>

#include "tokenrace/simulate.hpp"

namespace tokenrace {

namespace core {
class Run;
}

/// Either the caller decides, with `choices` and `choose`, or the run's own controller does, with `step` and
/// `finish`. The two may be mixed. A copy has the same past and the same luck, until it is redrawn. A run and
/// its copies share their controller, so they serve one thread at a time. They keep their plant alive.
class [[gnu::visibility("default")]] Run {
public:
    /// Something that may start, below `choice_count()`: a transition of a net, or in a shop one way to do a
    /// step of a job. A number means the same in all runs of a plant.
    using Choice = std::uint32_t;
    /// Starts nothing until the next event has happened.
    static constexpr Choice kWait = std::numeric_limits<Choice>::max();

    /// Run 0 of `options.seed`. Without a controller, a net's own is `race` and a shop's `fifo`. Options
    /// about many runs are ignored. Throws InputError and NoAnswer like `simulate`.
    explicit Run(const Plant& plant, const std::optional<AnyController>& controller = {},
                 const SimulationOptions& options = {});
    /// For the library itself, like `inner`.
    explicit Run(std::unique_ptr<core::Run> inner);
    Run(const Run& other);
    Run& operator=(const Run& other);
    ~Run();

    /// Goes back to time 0, with the luck that `simulate` gives to run `number` when runs are paired.
    void restart(std::uint64_t seed, std::uint64_t number = 0);

    /// Lets events happen until something may start, and lists that. Empty once the run is over.
    /// Valid until the run changes.
    [[nodiscard]] std::span<const Choice> choices();
    /// Whether `kWait` may be chosen at that decision, which needs an event that is still to come.
    [[nodiscard]] bool may_wait();
    /// What the run's controller would choose there. It may be `kWait`, as it is once the run is over.
    [[nodiscard]] Choice advice();
    /// Throws InputError, and chooses nothing, unless `choice` is one of `choices()` or an allowed `kWait`.
    void choose(Choice choice);

    /// Lets the next event happen under the run's controller. False when the run is over, and when that event
    /// comes after `until`, which is then the time.
    bool step(double until = std::numeric_limits<double>::infinity());
    void finish() {
        while (step()) {
        }
    }
    /// Draws anew all that the past has not revealed; what is under way is drawn given its age. Runs that are
    /// redrawn with one `seed` meet the same luck from here on.
    void redraw(std::uint64_t seed);

    [[nodiscard]] double time() const;
    /// Empty while the run goes on, like `objective`.
    [[nodiscard]] std::optional<Outcome> outcome() const;
    /// A shop's objective, or a net's duration. Empty unless the run has reached its goal.
    [[nodiscard]] std::optional<double> objective() const;
    /// The tokens by place. Empty for a shop's own run. Valid until the run changes.
    [[nodiscard]] std::span<const Tokens> marking() const;
    /// What a controller may know, as numbers of a fixed count. docs/library.md lists them.
    void observe(std::vector<double> & features) const;

    [[nodiscard]] Choice choice_count() const;
    /// Throws InputError for a number that is no choice.
    [[nodiscard]] std::string choice_name(Choice choice) const;
    /// What is known of one of `choices()`: a net's `wait`, or in a shop the attributes that `--rule` can
    /// read.
    [[nodiscard]] std::map<std::string, double> attributes(Choice choice);

    [[nodiscard]] core::Run& inner() const {
        return *inner_;
    }

private:
    void require_open(Choice choice);

    std::unique_ptr<core::Run> inner_;
    std::function<std::map<std::string, double>(const core::Run&, Choice)>
        read_attributes_;  // made on demand
};

}  // namespace tokenrace
