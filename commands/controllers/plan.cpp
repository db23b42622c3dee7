#include "commands/controllers/plan.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs plan_controller_options() {
    return {};
}

ControllerChoice plan_controller(const Problem&, const Request&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
