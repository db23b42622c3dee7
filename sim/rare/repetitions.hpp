// The runs that follow the pilots: the estimate itself, and what illustrates it.
#pragma once

#include "sim/measure/samples.hpp"
#include "sim/rare/pilots.hpp"
#include "sim/rare/tree.hpp"

namespace tokenrace::core {

struct RareSampling {
    RareEvent event;
    RareDesign design;
    std::uint64_t seed = 0;
    /// Enough for the mean of one repetition to vary by about its own size, so that Student's interval holds.
    [[nodiscard]] std::uint64_t trees_in_repetition() const;
};

/// A sample's amount is one repetition's estimate over `scale`, and its aside is the square of that. A
/// result's firings are its work.
[[nodiscard]] SamplerFactory rare_samplers(std::shared_ptr<const RareSampling> sampling, double scale);

struct TailPoint {
    double time = 0;
    std::vector<double> estimates;  ///< Independent and unbiased, for the probability of a later end.
};

/// For a deadline: from the usual duration up to it.
[[nodiscard]] std::vector<TailPoint> duration_tail(const RareSampling& sampling);

struct TypicalWay {
    std::vector<std::pair<double, std::string>> events;  ///< With their times.
    /// The history begins where the run last left its usual states; these events came before.
    std::size_t skipped = 0;
};

/// Several histories of the event are drawn in proportion to their probability. This is the one of median
/// length.
[[nodiscard]] TypicalWay typical_way(const RareSampling& sampling);

}  // namespace tokenrace::core
