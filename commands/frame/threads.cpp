#include "commands/frame/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <optional>

namespace tokenrace::core {

void with_threads(int threads, const std::function<void()>& work) {
    if (threads == available_threads()) return work();
    // An arena can lower the count, but only this can raise it past the cores.
    std::optional<tbb::global_control> raised;
    if (threads > tbb::info::default_concurrency())
        raised.emplace(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute(work);
}

int available_threads() {
    return tbb::this_task_arena::max_concurrency();
}

}  // namespace tokenrace::core
