// Small random shops, each with a random half of the features that a plan must respect.
#pragma once

#include <algorithm>
#include <random>
#include <string>
#include <utility>

#include "engine/shop/description.hpp"

namespace tokenrace::test {

class MixedShopMaker {
public:
    explicit MixedShopMaker(std::uint64_t seed) : rng_(seed), features_(rng_()) {
        if (seed % 4 == 0) features_ &= rng_();
    }

    Shop make(int most_jobs) {
        shop_.unit = TimeUnit::hour;
        if (has(shifts)) add_shifts();
        shop_.has_buffers = !(has(no_buffers) && has(buffers));
        for (int count = between(1, 4); count > 0; --count) add_resource();
        for (int count = between(3, 9); count > 0; --count) add_operation();
        if (has(changeovers)) add_changeovers();
        for (int count = between(1, most_jobs); count > 0; --count) add_job();
        if (has(tasks) && has(executions)) add_task();
        return shop_;
    }

private:
    enum Feature : std::uint8_t {
        shifts,
        closures,
        pools,
        helpers,
        setups,
        changeovers,
        buffers,
        no_buffers,
        choices,
        forks,
        releases,
        executions,
        tasks,
        state,
        fractions
    };

    [[nodiscard]] bool has(Feature feature) const { return (features_ >> feature & 1) != 0; }
    int between(int low, int high) {
        return low + static_cast<int>(rng_() % static_cast<std::uint64_t>(high - low + 1));
    }
    bool one_in(int count) { return between(1, count) == 1; }
    ShopIndex below(std::size_t count) { return static_cast<ShopIndex>(rng_() % count); }
    double length(int most) {
        return one_in(15) ? 0 : between(1, most) + (has(fractions) ? between(0, 3) / 4.0 : 0);
    }

    void add_shifts() {
        using std::chrono::hours;
        shop_.start = WallTime(hours(500'000 + between(0, 200)));
        for (const char* name : {"early", "late"}) {
            ShopShift& shift = shop_.shifts.emplace_back(ShopShift{name, {}});
            const int from = between(4, 10), span = between(8, 18);
            for (int day = between(4, 6); day >= 0; --day)
                shift.spans.push_back({hours(24 * day + from), hours(24 * day + from + span)});
        }
    }

    void add_resource() {
        ShopResource resource;
        resource.name = "r" + std::to_string(shop_.resources.size());
        if (has(pools) && one_in(2)) resource.count = one_in(8) ? 10 : between(2, 3);
        if (has(shifts) && !one_in(3)) resource.shift = below(2);
        for (int count = has(closures) ? between(0, 2) : 0; count > 0; --count) {
            const double from = between(-3, 60);
            resource.closed.push_back({from, from + between(1, 20)});
        }
        if (has(buffers) && !one_in(3)) resource.buffer = between(0, 2);
        if (has(state) && !shop_.resources.empty() && one_in(3)) {
            resource.down = between(1, resource.count);
            resource.reliability.repair = exponential_time(between(1, 9));
            if (one_in(2)) resource.crew = 0;
        }
        shop_.resources.push_back(resource);
    }

    void add_operation() {
        ShopOperation operation;
        operation.name = "o" + std::to_string(shop_.operations.size());
        operation.duration = has(fractions) && one_in(4) ? Timing{Law::uniform, {1, 1 + length(9) + 0.5}}
                                                         : fixed_time(length(9));
        if (has(fractions) && one_in(3)) operation.per_piece = fixed_time(0.3);
        const ShopIndex first = below(shop_.resources.size()), second = below(shop_.resources.size());
        const auto need = [&](ShopIndex resource) {
            operation.needs.push_back(
                {resource, has(helpers) ? between(1, std::min(shop_.resources[resource].count, 2)) : 1});
        };
        if (!one_in(12)) need(first);
        if (has(helpers) && second != first && one_in(2)) need(second);
        if (has(setups) && !one_in(3)) operation.setup = fixed_time(length(5));
        if ((has(setups) || has(changeovers)) && !one_in(3))
            operation.family = std::string(1, static_cast<char>('a' + between(0, 2)));
        shop_.operations.push_back(operation);
    }

    void add_changeovers() {
        std::vector<std::string> families;
        for (const char* family : {"a", "b", "c"}) {
            if (std::ranges::count(shop_.operations, std::string(family), &ShopOperation::family) > 0)
                families.emplace_back(family);
        }
        for (ShopResource& resource : shop_.resources) {
            for (const std::string& from : families) {
                for (const std::string& to : families) {
                    if (from != to && one_in(2))
                        resource.changeovers.push_back({from, to, fixed_time(length(12))});
                }
                if (has(state) && one_in(3)) resource.family = from;
            }
        }
    }

    /// Without buffers a fork may hold what its other branch needs, so that no plan exists.
    Route route(int depth) {
        const int pick = between(0, 5);
        if (depth == 0 || (depth < 3 && pick < 3) || one_in(8))
            return {Route::Kind::operation, below(shop_.operations.size()), {}};
        Route made{Route::Kind::sequence, 0, {}};
        if (has(choices) && pick % 3 == 0) made.kind = Route::Kind::choice;
        if (has(forks) && pick == 4) made.kind = Route::Kind::parallel;
        for (int count = between(2, depth == 3 ? 3 : 2); count > 0; --count)
            made.parts.push_back(route(depth - 1));
        return made;
    }

    void add_job() {
        ShopJob job;
        job.name = "j" + std::to_string(shop_.jobs.size());
        job.route = route(3);
        job.pieces = between(1, 5);
        if (has(releases)) job.release = between(-5, 25);
        if (!one_in(5)) job.due = std::max(job.release, 0.0) + between(0, has(shifts) ? 120 : 40);
        job.weight = between(0, 4);
        if (has(executions) && one_in(2)) job.executions = between(2, 4);
        if (has(executions) && one_in(3)) job.lot_size = between(1, 2);
        if (has(state) && one_in(2)) {
            job.release = std::min(job.release, 0.0);
            job.done = between(0, static_cast<int>(core::operation_count(job.route)) - 1);
            if (!std::exchange(has_running_, true)) job.remaining = length(6);
        } else if (has(releases) && has(executions) && one_in(5)) {
            job.arrivals = exponential_time(4);
        }
        shop_.jobs.push_back(job);
    }

    void add_task() {
        ShopTask task{"t", between(1, 3), {}};
        for (ShopIndex index = 0; index < shop_.jobs.size(); ++index) {
            const ShopJob& job = shop_.jobs[index];
            if (job.done == 0 && !job.remaining && !job.arrivals && !one_in(3)) task.jobs.push_back(index);
        }
        if (!task.jobs.empty()) shop_.tasks.push_back(task);
    }

    std::mt19937_64 rng_;
    std::uint64_t features_;
    Shop shop_;
    bool has_running_ = false;
};

}  // namespace tokenrace::test
