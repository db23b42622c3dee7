#include "commands/frame/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

namespace tokenrace::core {

void with_threads(int threads, const std::function<void()>& work) {
    if (threads == available_threads()) return work();
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute(work);
}

int available_threads() {
    return tbb::this_task_arena::max_concurrency();
}

}  // namespace tokenrace::core
