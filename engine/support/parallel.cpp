#include "engine/support/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <future>
#include <vector>

namespace tokenrace::core {

std::size_t threads_at_hand() {
    return tbb::this_task_arena::max_concurrency();
}

void side_by_side(std::size_t count, const std::function<void(std::size_t)>& work) {
#ifdef __SANITIZE_THREAD__
    // The sanitizer cannot see the fork and the join inside a TBB library that was built without it.
    std::vector<std::future<void>> others;
    for (std::size_t i = 1; i < count; ++i) others.push_back(std::async(std::launch::async, work, i));
    if (count > 0) work(0);
    for (std::future<void>& other : others) other.get();
#else
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, work); });
#endif
}

}  // namespace tokenrace::core
