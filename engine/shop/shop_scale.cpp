#include "engine/shop/shop_scale.hpp"

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"

namespace tokenrace::core {
namespace {

constexpr std::chrono::seconds kOneWeek = std::chrono::weeks(1);

double in_shop_units(const Shop& shop, std::chrono::seconds length) {
    return static_cast<double>(length.count()) / static_cast<double>(shop.unit.value_or(TimeUnit::second));
}

/// How long after Monday 00:00 time 0 is.
std::chrono::seconds time_into_week(const Shop& shop) {
    if (!shop.start) return {};
    const auto midnight = std::chrono::floor<std::chrono::days>(*shop.start);
    return *shop.start - midnight + (std::chrono::weekday(midnight) - std::chrono::Monday);
}

struct ShopTimes {
    std::vector<double> fixed, means;

    void add(double time) {
        if (time != 0 && std::isfinite(time)) fixed.push_back(std::abs(time));
    }
    void add(const std::optional<Timing>& length) {
        if (!length) return;
        is_fixed(*length) ? add(length->parameters[0]) : means.push_back(mean_of(*length));
    }
    void add(const Reliability& reliability) {
        add(reliability.uptime);
        add(reliability.repair);
    }
};

void add_calendar_times(const Shop& shop, ShopTimes& times) {
    for (const ShopShift& shift : shop.shifts) {
        times.add(in_shop_units(shop, kOneWeek));
        times.add(in_shop_units(shop, time_into_week(shop)));
        for (const auto& [from, to] : shift.spans) {
            times.add(in_shop_units(shop, from));
            times.add(in_shop_units(shop, to));
        }
    }
    for (const ShopResource& resource : shop.resources) {
        for (const auto& [from, to] : resource.closed) {
            times.add(std::max(from, 0.0));
            times.add(std::max(to, 0.0));
        }
    }
}

}  // namespace

TimeScale shop_time_scale(const Shop& shop) {
    ShopTimes times;
    add_calendar_times(shop, times);
    for (const ShopResource& resource : shop.resources) {
        times.add(resource.reliability);
        for (const ShopChangeover& changeover : resource.changeovers) times.add(changeover.time);
    }
    for (const ShopOperation& operation : shop.operations) {
        times.add(operation.setup);
        times.add(operation.reliability);
    }
    double span = 0;  // of all the work, end to end
    double weight = 0;
    for (const ShopJob& job : shop.jobs) {
        for (const double time : {job.release, job.due.value_or(0), job.remaining.value_or(0)})
            times.add(time);
        times.add(job.arrivals);
        weight += std::max(job.weight, 1.0);
        for_each_operation(job.route, [&](ShopIndex index) {
            const double work = mean_work(shop.operations[index], job);
            has_fixed_work(shop.operations[index]) ? times.add(work) : times.means.push_back(work);
            span += work * std::max(job.executions, 1);
        });
    }
    for (std::vector<double>* values : {&times.fixed, &times.means}) {
        std::ranges::sort(*values);
        values->erase(std::unique(values->begin(), values->end()), values->end());
    }
    // The longest time gets about 2^46 ticks, so such a sum gets 2^50, which is 2^-11 of what a time can
    // hold.
    if (const double sum = (span + (times.fixed.empty() ? 0 : times.fixed.back())) * weight; sum > 0)
        times.means.push_back(std::exp2(std::ceil(std::log2(std::max(sum / 16, span)))));
    return {times.fixed, times.means};
}

WorkCalendar calendar_of(const Shop& shop, const ShopResource& resource, const TimeScale& scale) {
    const auto ticks = [&](std::chrono::seconds length) { return scale.ticks(in_shop_units(shop, length)); };
    std::vector<WorkCalendar::Span> shifts;
    if (resource.shift != kNoShopIndex) {
        const Time zero = ticks(time_into_week(shop));
        for (const auto& [from, to] : shop.shifts[resource.shift].spans)
            shifts.push_back({ticks(from) - zero, ticks(to) - zero});
    }
    std::vector<WorkCalendar::Span> closures;
    closures.reserve(resource.closed.size());
    for (const auto& [from, to] : resource.closed)
        closures.push_back({scale.ticks(std::max(from, 0.0)), scale.ticks(std::max(to, 0.0))});
    return {shifts.empty() ? 0 : ticks(kOneWeek), shifts, std::move(closures)};
}

}  // namespace tokenrace::core
