// Following a plan through failures.
#pragma once

#include "engine/control/controller.hpp"
#include "engine/control/plan_book.hpp"

namespace tokenrace::core {

/// Fires the permitted step that is due first, waits through repairs, and takes a new plan from `book` only
/// when the rest has become impossible. It copes with firings that it did not choose.
[[nodiscard]] std::unique_ptr<Controller> make_plan_controller(std::shared_ptr<PlanBook> book);

}  // namespace tokenrace::core
