#include "tests/reference/plain_planner.hpp"

#include <limits>
#include <queue>

namespace tokenrace::test {

std::optional<std::map<PlainState, double>> plain_times_left(const Model& model, std::size_t most_states) {
    using Entry = std::pair<const PlainState, double>;
    constexpr double kUnreached = std::numeric_limits<double>::infinity();
    std::map<PlainState, double> times{{plain_start(model), kUnreached}};
    std::map<Entry*, std::vector<std::pair<Entry*, double>>> sources;
    std::priority_queue<std::pair<double, Entry*>> backwards;  // by minus the time
    for (std::vector<Entry*> pending{&*times.begin()}; !pending.empty();) {
        Entry* from = pending.back();
        pending.pop_back();
        if (plain_is_goal(model, from->first.marking)) {
            backwards.emplace(0, from);
            continue;
        }
        for (TransitionId t = 0; t < model.transitions.size(); ++t) {
            if (model.transitions[t].timing.law != Law::delay || from->first.calendar[t].empty()) continue;
            const double wait = from->first.calendar[t].front();
            PlainState next = from->first;
            plain_fire(model, next, t, wait);
            if (!plain_is_allowed(model, next.marking)) continue;
            const auto [to, is_new] = times.try_emplace(std::move(next), kUnreached);
            if (is_new) pending.push_back(&*to);
            sources[&*to].emplace_back(from, wait);
        }
        if (times.size() > most_states) return std::nullopt;
    }
    while (!backwards.empty()) {
        const auto [minus_time, entry] = backwards.top();
        backwards.pop();
        if (entry->second < kUnreached) continue;
        entry->second = -minus_time;
        for (const auto& [source, wait] : sources[entry]) backwards.emplace(minus_time - wait, source);
    }
    return times;
}

}  // namespace tokenrace::test
