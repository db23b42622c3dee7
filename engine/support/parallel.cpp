#include "engine/support/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <future>
#include <optional>
#include <vector>

namespace tokenrace::core {

std::size_t threads_at_hand() {
    return tbb::this_task_arena::max_concurrency();
}

void with_threads(int threads, const std::function<void()>& work) {
    if (static_cast<std::size_t>(threads) == threads_at_hand()) return work();
    // An arena can lower the count, but only this can raise it past the cores.
    std::optional<tbb::global_control> raised;
    if (threads > tbb::info::default_concurrency())
        raised.emplace(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute(work);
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
