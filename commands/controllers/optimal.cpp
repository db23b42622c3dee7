#include "commands/controllers/optimal.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs optimal_controller_options() {
    return {};
}

ControllerChoice optimal_controller(const Problem&, const Request&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
