// A net in which failures and repairs are replaced by the time that they cost on average.
#pragma once

#include <string>
#include <vector>

#include "engine/net/failure_loops.hpp"
#include "engine/shop/layout.hpp"

namespace tokenrace::core {

struct MeanNet {
    /// Places and transitions are numbered as in the plant. It has a time scale of its own.
    Net net;
    std::vector<double> delays;  ///< By transition, in the model's unit.
    std::vector<FailureLoop> loops;
    std::vector<std::string> caveats;  ///< Where the formulas do not apply, in sentences.
};

/// `shop` is the layout that `plant` was built with, or null.
/// Throws NoAnswer when an operation restarts so often that its mean is past the limits on time.
[[nodiscard]] MeanNet mean_net(const Net& plant, const ShopLayout* shop);

}  // namespace tokenrace::core
