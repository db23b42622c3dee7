// Shops for the tests of their run: from text, or at random.
#pragma once

#include <fmt/format.h>

#include <cmath>

#include "engine/shop/description.hpp"
#include "engine/shop/shop_check.hpp"
#include "io/formats/load.hpp"
#include "sim/shop/rules.hpp"
#include "sim/shop/shop_trace.hpp"
#include "sim/stream.hpp"

namespace tokenrace::test {

using namespace core;

inline Shop shop_in(const std::string& text, const Parameters& overrides = {}) {
    return *read_net_or_shop({"test", text}, overrides).described_shop;
}

inline std::shared_ptr<const ShopPlant> plant_for(const Shop& shop) {
    check_shop(shop);
    return std::make_shared<const ShopPlant>(
        std::make_shared<const CompiledShop>(std::make_shared<const Shop>(shop)));
}

inline ShopRun run_under(const Shop& shop, DispatchRule rule = DispatchRule::fifo,
                         const ShopRunOptions& options = {}) {
    const auto plant = plant_for(shop);
    return {plant, rule_policies(*plant->compiled, rule)(), options};
}

inline double finished_at(ShopRun& run, std::uint64_t number = 0) {
    run.start(1, number);
    run.advance_to(kNever);
    return run.scale().units(run.now());
}

struct SampledMean {
    double count = 0, sum = 0, squares = 0;

    void add(double value) {
        ++count;
        sum += value;
        squares += value * value;
    }
    [[nodiscard]] double mean() const { return sum / count; }
    [[nodiscard]] double error() const {
        return std::sqrt(std::max(squares / count - mean() * mean(), 0.0) / count);
    }
    /// To five standard errors.
    [[nodiscard]] bool agrees_with(double value, double other_error = 0) const {
        return std::abs(mean() - value) <= 5 * std::hypot(error(), other_error) + 1e-6;
    }
};

inline SampledMean makespans_of(const Shop& shop, std::uint64_t runs,
                                DispatchRule rule = DispatchRule::fifo) {
    ShopRun run = run_under(shop, rule);
    SampledMean sample;
    for (std::uint64_t number = 0; number < runs; ++number) sample.add(finished_at(run, number));
    return sample;
}

/// Whole hours make many events fall on one instant. No route names an operation twice.
class ShopInventor {
public:
    enum class Kind : std::uint8_t { plain, net, any };

    ShopInventor(std::uint64_t seed, Kind kind) : stream_(seed), kind_(kind) {}

    Shop invent() {
        shop_.has_buffers = kind_ == Kind::plain || !one_in(6);
        if (kind_ == Kind::any) add_shifts();
        for (int left = 2 + below(4); left > 0; --left) add_resource();
        for (ShopResource& resource : shop_.resources) {
            const ShopResource& first = shop_.resources[0];
            if (kind_ == Kind::any && !first.reliability.repair && resource.reliability.repair && one_in(2))
                resource.crew = 0;
        }
        free_.assign(shop_.resources.size(), true);
        for (int left = 2 + below(5); left > 0; --left) add_job();
        if (kind_ != Kind::plain && one_in(4)) add_task();
        for (ShopResource& resource : shop_.resources) {
            if (families_ >= 2 && one_in(2))
                resource.changeovers.push_back({"f0", "f1", fixed_time(below(4))});
        }
        return shop_;
    }

private:
    int below(int count) { return static_cast<int>(stream_() % count); }
    bool one_in(int count) { return below(count) == 0; }
    /// A feature that the net cannot hold, and that a plain shop lacks.
    bool real(int count) { return kind_ == Kind::any && one_in(count); }

    Timing length(double mean, bool may_vary) {
        if (!may_vary) return fixed_time(mean);
        const std::array laws{exponential_time(mean), Timing{Law::uniform, {mean / 2, mean * 1.5}},
                              Timing{Law::weibull, {2, mean}}};
        return laws.at(below(3));
    }

    Reliability failures() {
        if (kind_ == Kind::net) return {exponential_time(15 + below(30)), exponential_time(1 + below(4))};
        return {length(40 + below(20), one_in(2)), length(1 + below(6), one_in(2))};
    }

    void add_shifts() {
        shop_.unit = TimeUnit::hour;
        shop_.start = WallTime(std::chrono::hours(500'000 + below(168)));
        for (int shift = 0; shift < 2; ++shift) {
            shop_.shifts.push_back({fmt::format("s{}", shift)});
            const int from = 4 + below(8);
            const int hours = 12 + below(10);
            for (int day = 0; day < 7; day += 1 + below(2))
                shop_.shifts.back().spans.push_back(
                    {std::chrono::hours(24 * day + from), std::chrono::hours(24 * day + from + hours)});
        }
    }

    void add_resource() {
        ShopResource resource{fmt::format("r{}", shop_.resources.size()),
                              kind_ != Kind::plain && one_in(3) ? 2 + below(2) : 1};
        if (one_in(2)) resource.reliability = failures();
        if (kind_ != Kind::net && resource.reliability.repair && one_in(5)) resource.down = 1;
        if (real(3)) resource.fails = ShopResource::Fails::busy;
        if (real(3)) resource.shift = below(2);
        if (real(4)) resource.closed = {{static_cast<double>(below(10)), 10.0 + below(10)}};
        if (real(4)) resource.buffer = below(3);
        if (real(4)) resource.family = "f0";
        shop_.resources.push_back(resource);
    }

    Route operation() {
        ShopOperation made{fmt::format("o{}", shop_.operations.size())};
        made.duration = one_in(12) && kind_ != Kind::net
                            ? fixed_time(0)
                            : length(1 + below(6), kind_ != Kind::net && one_in(4));
        const int count = static_cast<int>(shop_.resources.size());
        const int first = below(count);
        for (int i = 0, needs = kind_ == Kind::plain ? 1
                                : one_in(10)         ? 0
                                                     : 1 + below(4) / 3;
             i < needs; ++i) {
            const auto resource = static_cast<ShopIndex>((first + i) % count);
            made.needs.push_back({resource, shop_.resources[resource].count > 1 && one_in(4) ? 2 : 1});
        }
        if (kind_ != Kind::plain && one_in(8)) made.reliability = {exponential_time(20), exponential_time(2)};
        if (kind_ != Kind::net && one_in(3)) made.interrupted = InterruptedWork::resume;
        if (kind_ != Kind::net && one_in(8)) made.cv = 0.2;
        if (real(5)) made.per_piece = length(0.5, one_in(3));
        if (real(3)) made.setup = length(1 + below(3), one_in(4));
        if (real(2)) made.family = fmt::format("f{}", families_++ % 3);
        shop_.operations.push_back(made);
        return {Route::Kind::operation, static_cast<ShopIndex>(shop_.operations.size() - 1)};
    }

    /// In a net, a fork and a join with no buffers are choices of their own, which no rule would match.
    Route route(int depth, bool may_fork) {
        if (depth > 0 && (depth > 2 || kind_ == Kind::plain || !one_in(4))) return operation();
        Route made{Route::Kind::sequence};
        if (depth > 0 || (kind_ != Kind::plain && one_in(6)))
            made.kind = static_cast<Route::Kind>(1 + below(may_fork ? 3 : 2));
        for (int left = 2 + below(2); left > 0; --left)
            made.parts.push_back(
                route(depth + 1, may_fork && (kind_ == Kind::any || made.kind != Route::Kind::choice)));
        return made;
    }

    void add_job() {
        ShopJob job{fmt::format("j{}", shop_.jobs.size()), route(0, kind_ == Kind::any || shop_.has_buffers)};
        if (kind_ != Kind::plain && one_in(3)) job.executions = 2 + below(2);
        if (kind_ != Kind::plain && one_in(4)) job.lot_size = 1 + below(2);
        if (kind_ != Kind::net && one_in(3)) job.release = below(20) - 3;
        if (one_in(2)) job.due = 20 + below(30);
        job.weight = 1 + below(3);
        job.pieces = 1 + below(4);
        if (real(8)) {
            job.arrivals = length(4, one_in(2));
        } else if (kind_ != Kind::net && one_in(3)) {
            add_progress(job);
        }
        shop_.jobs.push_back(job);
    }

    void add_progress(ShopJob& job) {
        job.done = below(static_cast<int>(operation_count(job.route)));
        const auto is_single = [](const Route& part) { return part.kind == Route::Kind::operation; };
        const Route* next = &job.route;
        if (job.route.kind == Route::Kind::sequence && std::ranges::all_of(job.route.parts, is_single)) {
            next = &job.route.parts[job.done];
        } else if (job.done > 0) {
            return;
        }
        while (!is_single(*next)) next = next->parts.data();
        const std::vector<ResourceNeed>& needs = shop_.operations[next->operation].needs;
        if (!std::ranges::all_of(needs, [&](ResourceNeed need) { return free_[need.resource]; })) return;
        for (const ResourceNeed need : needs) free_[need.resource] = false;
        job.remaining = 1 + below(3);
    }

    void add_task() {
        ShopTask task{"task", 1 + below(3)};
        for (ShopIndex index = 0; index < shop_.jobs.size() && task.jobs.size() < 2; ++index) {
            ShopJob& job = shop_.jobs[index];
            if (job.arrivals || job.done > 0 || job.remaining) continue;
            job.executions = below(2);
            task.jobs.push_back(index);
        }
        if (!task.jobs.empty()) shop_.tasks.push_back(task);
    }

    Stream stream_;
    Kind kind_;
    Shop shop_;
    int families_ = 0;
    std::vector<bool> free_;  // by resource: nothing is under way on it at time 0
};

inline Shop invented_shop(std::uint64_t seed, ShopInventor::Kind kind = ShopInventor::Kind::any) {
    return ShopInventor(seed, kind).invent();
}

}  // namespace tokenrace::test
