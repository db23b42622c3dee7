#pragma once

#include <cstddef>
#include <functional>

namespace tokenrace::core {

/// The threads that the caller may use.
[[nodiscard]] std::size_t threads_at_hand();

/// Calls `work`, whose parallel loops get exactly `threads` threads.
void with_threads(int threads, const std::function<void()>& work);

/// Calls `work` for each index below `count`, side by side. Rethrows one of their exceptions.
void side_by_side(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace tokenrace::core
