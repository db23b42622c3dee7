// `measure` splits its question into parts, each with a method and runs of its own.
#pragma once

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/shop_setup.hpp"
#include "analysis/statistics/stopping.hpp"
#include "engine/markov/exact_measures.hpp"
#include "sim/measure/samples.hpp"
#include "tokenrace/measure.hpp"

namespace tokenrace::core {

/// A plant under a controller. In a comparison, the first case's options decide the runs.
struct MeasuredCase {
    Problem problem;
    SimulationOptions options;
    MadeController controller;      ///< For a shop, only its report.
    std::optional<ShopSetup> shop;  ///< Set when a shop takes its own run, and `problem` has no net.
    std::string origin;  ///< In a comparison, it goes in front of the reason why this case has no long run.

    [[nodiscard]] RunOptions run_options() const;
    [[nodiscard]] ExactLimits exact_limits() const;
    /// Throws InputError, in which `option` stands for the text.
    [[nodiscard]] Expression expression(std::string_view option, const std::string& text) const;
};

/// Over the figures of `shop_signal_names`. One that counts events must stand alone, and only if
/// `may_count_events`. Throws InputError with a phrase that follows the name of what holds the text.
[[nodiscard]] Expression parse_shop_expression(const Problem& problem, std::string_view text,
                                               bool may_count_events);

using MeasuredCases = std::span<const MeasuredCase>;

struct MeasurePart {
    /// Appends its measures to the result of each case. `tally` is that of `arm`, and empty without one.
    std::function<void(const Tally& tally, std::span<Measurement> results)> finish;
    std::optional<Arm> arm;
    Stopping stopping;
};

/// The means and throughputs among the measures; without any measure, the usual ones. A rare condition is a
/// part of its own.
[[nodiscard]] std::vector<MeasurePart> average_parts(MeasuredCases cases, const MeasureOptions& options);
/// One measure of any other kind.
[[nodiscard]] MeasurePart passage_part(MeasuredCases cases, const MeasureOptions& options,
                                       const Measure& measure);

/// Calls `solve` for each case if the method allows and all are Markovian, and returns whether all were
/// solved. Where that fails under `automatic`, the caller is to simulate; under `exact`, this throws.
[[nodiscard]] bool try_exactly(MeasuredCases cases, MeasureMethod method,
                               const std::function<void(const MeasuredCase&)>& solve);

/// A part with no runs. `values` has a list for each case.
[[nodiscard]] MeasurePart exact_part(std::vector<std::vector<Measured>> values);

[[nodiscard]] inline Interval interval_of(const Bounded& bounded) {
    return {bounded.value, bounded.lower, bounded.upper};
}

[[nodiscard]] double precision_of(const SimulationOptions& options);

/// For runs that yield samples. Unless the user caps the runs, the work is capped.
[[nodiscard]] Stopping sample_stopping(const SimulationOptions& options, std::uint64_t min_runs);

}  // namespace tokenrace::core
