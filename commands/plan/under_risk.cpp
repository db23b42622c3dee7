#include "commands/plan/under_risk.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs under_risk_options() {
    return {};
}

Result plan_under_risk(const Problem&, const Request&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
