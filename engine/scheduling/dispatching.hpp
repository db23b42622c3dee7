// First plans, from priority rules.
#pragma once

#include <array>

#include "engine/scheduling/annealing.hpp"

namespace tokenrace::core::scheduling {

/// A free station takes the step with the least weighted sum of these terms. Times count in mean steps. The
/// family holds the apparent tardiness cost with set-ups (Lee, Bhaskaran and Pinedo), in logarithms, and the
/// plain rules.
struct PriorityRule {
    enum Term : std::uint8_t {
        log_work,
        log_job_work,   ///< Of this step and those after it.
        log_lightness,  ///< Minus the logarithm of the job's weight.
        tail,           ///< The work after this step.
        due,
        slack,     ///< Of the job, if positive, when its tail takes `1 + queueing` times its work.
        hopeless,  ///< 1 if the job will be late even with no more waits.
        setup,
        wait,        ///< Until the step can start.
        next_queue,  ///< The work that waits for each unit of the next station.
        queueing,
        thrift,  ///< Of a step's ways, it takes that with the least end plus this times the length.
        term_count,
    };
    std::array<double, term_count> weights{};
    std::vector<double> biases;  ///< By execution; added to the sum. May be empty.
};

/// A few that suit the objective, the most promising first.
[[nodiscard]] std::vector<PriorityRule> first_rules(const Workload& work);

/// Dispatches by `rule`, with the options of `routed`, and with its ways too where parts can block.
/// The score is no plan after a deadlock. Adds to `effort`.
[[nodiscard]] Candidate dispatch_steps(const Workload& work, const Sequence& routed, const PriorityRule& rule,
                                       std::uint64_t& effort);

/// A rule with its plan.
struct FittedRule {
    PriorityRule rule;
    Candidate plan;
    std::uint64_t trials = 0;
};

/// Changes the weights and biases of `fitted` at random, and keeps what is no worse. Returns the effort
/// spent.
std::uint64_t fit_rule(const Workload& work, const Stint& stint, MoveRng& rng, FittedRule& fitted);

}  // namespace tokenrace::core::scheduling
