#pragma once

#include "io/results/answer.hpp"
#include "tokenrace/compare.hpp"
#include "tokenrace/measure.hpp"

namespace tokenrace::core {

/// What `compare` finds when it is given measures.
struct MeasuredComparison {
    struct Entry {
        std::string label;
        std::optional<std::string> resource;  ///< Of an improvement.
        Measurement measurement;
    };
    std::vector<Entry> cases;
    std::optional<std::string> bottleneck;
    MeasureOptions options;
};

void describe(const Problem& problem, const Settings& settings, const MeasuredComparison& result,
              Answer& answer);

}  // namespace tokenrace::core
