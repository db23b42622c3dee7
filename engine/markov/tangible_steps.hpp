// The steps of a net of exponential and immediate transitions under the race, between markings in which time
// passes.
#pragma once

#include <string>

#include "engine/markov/long_run.hpp"
#include "engine/net/quantities.hpp"
#include "engine/search/state_store.hpp"

namespace tokenrace::core {

/// Such as "'load' has the delay 2", for the first transition that is neither exponential nor immediate; or
/// empty.
[[nodiscard]] std::string why_not_markovian(const Net& net);

/// A marking is vanishing if an immediate transition is enabled in it, and tangible otherwise.
class TangibleSteps {
public:
    /// Takes each marking that a step leads to, with its verdict and its rate. One marking may come twice.
    using Visit = std::function<void(const Marking& to, Arrival::Verdict verdict, double rate)>;

    /// Markings at which `arrival`, if not null, has a verdict count as tangible.
    TangibleSteps(const Net& net, const Arrival* arrival, std::size_t max_states);

    /// The first tangible markings, with probabilities for rates. This and `leave` throw NoAnswer when
    /// immediate transitions can fire for ever.
    void start(const Visit& visit);
    /// The rates are for a unit of time.
    void leave(const Marking& from, const Visit& visit);
    /// The immediate transitions that fired within the last `leave`, each with its rate. One may come twice.
    [[nodiscard]] std::span<const std::pair<TransitionId, double>> immediate_firings() const {
        return firings_;
    }

private:
    struct Branch {
        TransitionId transition;
        double probability;
    };
    /// What follows one vanishing marking.
    struct Sequel {
        std::vector<std::pair<StateId, double>> exits;  // in `exits_`
        std::vector<std::pair<TransitionId, double>> firings;
    };

    void arrive(const Marking& marking, double rate, const Visit& visit);
    [[nodiscard]] Arrival::Verdict verdict_at(const Marking& marking) const;
    bool find_branches(const Marking& marking);
    [[nodiscard]] Sequel resolve(const Marking& root);
    [[nodiscard]] std::vector<double> count_visits(const SparseRows& steps, const std::vector<bool>& is_exit);
    [[noreturn]] void refuse_trap(const std::vector<Row>& members);

    const Net* net_;
    const Arrival* arrival_;
    std::size_t max_states_;
    std::vector<TransitionId> timed_;
    std::vector<TransitionId> immediate_;  // the plant's first, then by falling priority
    std::vector<Branch> branches_;
    std::vector<std::pair<TransitionId, double>> firings_;
    StateStore resolved_, exits_, local_;
    std::vector<Sequel> sequels_;  // of `resolved_`
    std::size_t cached_ = 0;
    Packer packer_;
    Marking next_, exit_;
};

}  // namespace tokenrace::core
