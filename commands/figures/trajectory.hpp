#pragma once

#include "engine/net/plan.hpp"
#include "io/output/document.hpp"

namespace tokenrace::core {

/// Adds charts of the tokens and of the cost J_FC along `firings`, as in Figure 6 of Lefebvre (2017).
/// `subject` ends their titles: "the plan". `scale` is that of `firings`.
void add_trajectory(Document& document, std::string_view subject, const Net& net, const TimeScale& scale,
                    const Schedule& firings);

}  // namespace tokenrace::core
