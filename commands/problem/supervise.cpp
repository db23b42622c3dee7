#include "commands/problem/supervise.hpp"

#include <fmt/format.h>

#include "engine/net/monitors.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs supervise_options() {
    return {{"supervise", "", "Replace each `require` constraint by a monitor place that enforces it"}};
}

void supervise(LoadedModel& loaded, const Request& request) {
    if (!request.has("supervise")) return;
    if (loaded.model.constraints.empty())
        throw InputError("--supervise needs a model with a `require` constraint");
    for (const Monitor& monitor : add_monitors(loaded.model)) {
        if (monitor.enforced == monitor.asked) continue;
        loaded.warnings.push_back(
            fmt::format("uncontrollable transitions could break {}, so '{}' enforces the stricter {}",
                        monitor.asked, loaded.model.places[monitor.place].name, monitor.enforced));
    }
}

}  // namespace tokenrace::core
