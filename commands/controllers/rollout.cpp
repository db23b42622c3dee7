#include "commands/controllers/rollout.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs rollout_controller_options() {
    return {};
}

ControllerChoice rollout_controller(const Problem&, const Request&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
