// Generated shops with due dates, for the planner's benchmark.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <string>

#include "engine/shop/description.hpp"

namespace tokenrace::bench {

/// Singer and Pinedo's recipe: a fifth of the jobs weigh 4, a fifth 1 and the rest 2, and each is due at
/// `factor` times its work.
inline Shop with_due_dates(Shop shop, double factor) {
    const std::size_t fifth = shop.jobs.size() / 5;
    for (std::size_t index = 0; index < shop.jobs.size(); ++index) {
        ShopJob& job = shop.jobs[index];
        double work = 0;
        core::for_each_operation(job.route, [&](ShopIndex operation) {
            work += core::mean_work(shop.operations[operation], job);
        });
        job.due = std::floor(factor * work + 1e-9);
        job.weight = index < fifth ? 4 : index < shop.jobs.size() - fifth ? 2 : 1;
    }
    return shop;
}

struct OrderBook {
    int orders = 50, machines = 10;
    double load = 0.95;    ///< Of a machine while orders are released; 0 when all are there at first.
    bool is_real = false;  ///< With alternatives, pools, changeovers and two shifts a day.
    std::optional<Tokens> buffer;
};

/// Each order visits every machine once, in a random order, for a whole time from 1 to 49, and is due 3 times
/// its work after its release; or, when all are there at first, at a random time within the machines' load.
inline Shop shop_of(const OrderBook& book) {
    std::mt19937_64 rng(1);
    const auto below = [&](int count) {
        return static_cast<ShopIndex>(rng() % static_cast<std::uint64_t>(count));
    };
    constexpr int kFamilies = 6;
    const double pace = book.is_real ? 2.6 : 1;  // of the wall clock against the work
    Shop shop;
    shop.unit = TimeUnit::minute;
    shop.shifts.push_back({"two", {}});
    for (int day = 0; day < 5; ++day)
        shop.shifts[0].spans.push_back({std::chrono::hours(24 * day), std::chrono::hours(24 * day + 16)});
    for (int index = 0; index < book.machines; ++index) {
        ShopResource& machine = shop.resources.emplace_back();
        machine.name = "M" + std::to_string(index);
        machine.buffer = book.buffer;
        if (!book.is_real) continue;
        machine.shift = 0;
        machine.count = index % 5 == 0 ? 2 : 1;
        for (int pair = 0; pair < kFamilies * kFamilies && index % 2 == 0; ++pair) {
            if (pair % (kFamilies + 1) != 0)
                machine.changeovers.push_back({std::to_string(pair / kFamilies),
                                               std::to_string(pair % kFamilies), fixed_time(5 + below(20))});
        }
    }
    double release = 0;
    for (int order = 0; order < book.orders; ++order) {
        ShopJob job{"O" + std::to_string(order), {Route::Kind::sequence}};
        std::vector<ShopIndex> machines(book.machines);
        std::iota(machines.begin(), machines.end(), 0);
        double work = 0;
        for (int left = book.machines; left > 0; --left) {
            std::swap(machines[below(left)], machines[left - 1]);
            const double time = 1 + below(49);
            work += time;
            Route step{Route::Kind::choice};
            for (int way = book.is_real && below(3) == 0 ? 2 : 1; way-- > 0;) {
                const ShopIndex machine = (machines[left - 1] + way) % book.machines;
                ShopOperation operation{"on M" + std::to_string(machine),
                                        fixed_time(time * shop.resources[machine].count + 5 * way),
                                        {{machine, 1}}};
                if (book.is_real)
                    operation.family = std::to_string(order % kFamilies), operation.setup = fixed_time(6);
                step.parts.push_back(
                    {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
                shop.operations.push_back(operation);
            }
            job.route.parts.push_back(step.parts.size() == 1 ? step.parts[0] : step);
        }
        if (book.load > 0) release -= pace * 25 / book.load * std::log((below(1'000'000) + 0.5) / 1e6);
        job.release = std::floor(release);
        job.due =
            job.release + std::floor(pace * (book.load > 0 ? 3 * work : work + below(20 * book.orders)));
        job.weight = 1 << below(3);
        shop.jobs.push_back(job);
    }
    return shop;
}

}  // namespace tokenrace::bench
