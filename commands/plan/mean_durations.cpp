#include "commands/plan/mean_durations.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs durations_options() {
    return {{"durations",
             "KIND",
             "Plan on the nominal durations, or on their means under failures",
             "nominal",
             {"nominal", "mean"}}};
}

Result plan_on_mean_durations(const Problem&, const Request&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
