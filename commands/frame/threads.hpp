#pragma once

#include <functional>

namespace tokenrace::core {

/// Calls `work`, whose parallel loops get exactly `threads` threads.
void with_threads(int threads, const std::function<void()>& work);

/// The threads that a parallel loop would get here. By default, the cores that this process may use.
[[nodiscard]] int available_threads();

}  // namespace tokenrace::core
