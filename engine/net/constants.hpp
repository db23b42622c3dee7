// Constants: uncontrollable transitions that are certain to fire when due, such as a timeout or a shift's
// end.
#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Whether the plant fires `t`, on a law with no spread.
[[nodiscard]] bool is_constant(const Net& net, TransitionId t);
[[nodiscard]] bool has_constants(const Net& net);

/// For planning: every constant takes Role::constant, and so has calendar entries.
[[nodiscard]] Net foreseeing_net(const Net& net);

/// By transition: whether it is a constant of no delay that is always drawn by weight against another.
[[nodiscard]] std::vector<bool> find_chance_branches(const Net& net);

/// Whether a clock of the constant `t` can outlast a firing that would restart a controllable one.
[[nodiscard]] bool outlasts_self_loop(const Net& net, TransitionId t);

/// Of uncontrollable transitions that are due at one instant, keeps those that can be drawn.
void keep_contenders(const Net& net, std::vector<TransitionId>& due);

}  // namespace tokenrace::core
