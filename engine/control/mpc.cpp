#include "engine/control/mpc.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

PlanResult plan_with_mpc(const Net&, const MpcOptions&) {
    throw InputError("this is not built yet");
}

std::unique_ptr<Controller> make_mpc_controller(const Net&, const MpcOptions&) {
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
