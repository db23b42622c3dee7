#include "engine/shop/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

bool matches_stars(std::string_view pattern, std::string_view name) {
    std::size_t star = pattern.find('*');
    if (star == std::string_view::npos || pattern == name) return pattern == name;
    if (!name.starts_with(pattern.substr(0, star))) return false;
    name.remove_prefix(star);
    pattern.remove_prefix(star + 1);
    while ((star = pattern.find('*')) != std::string_view::npos) {
        const std::size_t found = name.find(pattern.substr(0, star));
        if (found == std::string_view::npos) return false;
        name.remove_prefix(found + star);
        pattern.remove_prefix(star + 1);
    }
    return name.ends_with(pattern);
}

Tokens set_count(double value) {
    if (!(value >= 0 && value <= static_cast<double>(kMaxTokens) && value == std::floor(value)))
        throw InputError("it must be a whole number of 0 or more");
    return static_cast<Tokens>(value);
}

std::optional<Tokens> set_limit(double value) {
    return value == HUGE_VAL ? std::nullopt : std::optional(set_count(value));
}

Timing with_mean(const Timing& timing, double mean) {
    if (is_fixed(timing) || !(mean > 0 && std::isfinite(mean) && mean_of(timing) > 0))
        return fixed_time(mean);
    return timing.law == Law::exponential ? exponential_time(mean) : scaled(timing, mean / mean_of(timing));
}

/// A law that is not there yet becomes exponential. An infinite mean removes it.
void set_mean(std::optional<Timing>& law, double mean) {
    if (!(mean > 0 && std::isfinite(1 / mean))) throw InputError("a mean time must be more than 0");
    law = mean == HUGE_VAL ? std::nullopt : std::optional(with_mean(law.value_or(exponential_time(1)), mean));
}

void set_executions(ShopJob& job, double value) {
    job.is_endless = value == HUGE_VAL;
    if (!job.is_endless) job.executions = set_count(value);
}

template <class Item>
struct ShopFigure {
    std::string_view name;
    void (*set)(Item&, double);
    bool takes_stars = true;  // false where a resource has a figure of the same name
};

constexpr std::array<ShopFigure<ShopResource>, 7> kResourceFigures{{
    {"count",
     [](ShopResource& it, double value) {
         it.count = set_count(value);
         it.down = std::min(it.down, it.count);
     }},
    {"mtbf", [](ShopResource& it, double value) { set_mean(it.reliability.uptime, value); }},
    {"mttr", [](ShopResource& it, double value) { set_mean(it.reliability.repair, value); }},
    {"failure_rate", [](ShopResource& it, double value) { set_mean(it.reliability.uptime, 1 / value); }},
    {"repair_rate", [](ShopResource& it, double value) { set_mean(it.reliability.repair, 1 / value); }},
    {"buffer", [](ShopResource& it, double value) { it.buffer = set_limit(value); }},
    {"down", [](ShopResource& it, double value) { it.down = set_count(value); }},
}};

constexpr std::array<ShopFigure<ShopOperation>, 8> kOperationFigures{{
    {"duration", [](ShopOperation& it, double value) { it.duration = with_mean(it.duration, value); }},
    {"per_piece", [](ShopOperation& it,
                     double value) { it.per_piece = with_mean(it.per_piece.value_or(Timing{}), value); }},
    {"setup", [](ShopOperation& it, double value) { it.setup = with_mean(it.setup, value); }},
    {"cv", [](ShopOperation& it, double value) { it.cv = value; }},
    {"interruption_rate",
     [](ShopOperation& it, double value) { set_mean(it.reliability.uptime, 1 / value); }},
    {"recovery_rate", [](ShopOperation& it, double value) { set_mean(it.reliability.repair, 1 / value); }},
    {"mtbf", [](ShopOperation& it, double value) { set_mean(it.reliability.uptime, value); }, false},
    {"mttr", [](ShopOperation& it, double value) { set_mean(it.reliability.repair, value); }, false},
}};

constexpr std::array<ShopFigure<ShopJob>, 10> kJobFigures{{
    {"executions", set_executions},
    {"lot_size", [](ShopJob& it, double value) { it.lot_size = set_limit(value); }},
    {"pieces", [](ShopJob& it, double value) { it.pieces = value; }},
    {"release", [](ShopJob& it, double value) { it.release = value; }},
    {"due",
     [](ShopJob& it, double value) { it.due = value == HUGE_VAL ? std::nullopt : std::optional(value); }},
    {"weight", [](ShopJob& it, double value) { it.weight = value; }},
    {"done", [](ShopJob& it, double value) { it.done = set_count(value); }},
    {"remaining", [](ShopJob& it, double value) { it.remaining = value; }},
    {"arrivals", [](ShopJob& it, double value) { set_mean(it.arrivals, value); }},
    {"arrival_rate", [](ShopJob& it, double value) { set_mean(it.arrivals, 1 / value); }},
}};

constexpr std::array<ShopFigure<ShopTask>, 1> kTaskFigures{
    {{"count", [](ShopTask& it, double value) { it.count = set_count(value); }, false}}};

class FigureSetter {
public:
    FigureSetter(std::string_view owner, std::string_view figure, double value)
        : owner_(owner), figure_(figure), value_(value) {}

    template <class Item, std::size_t kCount>
    bool set_among(std::vector<Item>& items, const std::array<ShopFigure<Item>, kCount>& figures) const {
        const auto figure = std::ranges::find(figures, figure_, &ShopFigure<Item>::name);
        if (figure == figures.end()) return false;
        bool is_found = false;
        for (Item& item : items) {
            if (figure->takes_stars ? !matches_stars(owner_, item.name) : owner_ != item.name) continue;
            figure->set(item, value_);
            is_found = true;
        }
        return is_found;
    }

    /// JOB.OPERATION: the job gets a copy of the operation, which other jobs may share.
    bool set_within_jobs(Shop& shop) const {
        const auto figure = std::ranges::find(kOperationFigures, figure_, &ShopFigure<ShopOperation>::name);
        if (figure == kOperationFigures.end() || owner_.find('.') == std::string_view::npos) return false;
        bool is_found = false;
        for (ShopJob& job : shop.jobs) {
            std::map<ShopIndex, ShopIndex> copies;
            for_each_operation(job.route, [&](ShopIndex index) {
                if (!matches_stars(owner_, job.name + "." + shop.operations[index].name)) return;
                if (!copies.emplace(index, static_cast<ShopIndex>(shop.operations.size())).second) return;
                ShopOperation copy = shop.operations[index];
                figure->set(copy, value_);
                shop.operations.push_back(std::move(copy));
            });
            renumber(job.route, copies);
            if (copies.contains(job.running)) job.running = copies.at(job.running);
            is_found = is_found || !copies.empty();
        }
        return is_found;
    }

    bool set_shifts(Shop& shop) const {
        if (figure_ != "shifts") return false;
        if (!(value_ >= 0.01 && value_ <= 3)) throw InputError("it must be 1, 2 or 3");
        return set_resource_shift(shop, owner_, weekday_shift(shop, 8 * value_));
    }

    /// RESOURCE.FROM.TO
    bool set_changeovers(Shop& shop) const {
        bool is_found = false;
        for (ShopResource& resource : shop.resources) {
            for (auto& [from, to, time] : resource.changeovers) {
                if (to != figure_ || !matches_stars(owner_, resource.name + "." + from)) continue;
                time = with_mean(time, value_);
                is_found = true;
            }
        }
        return is_found;
    }

private:
    static void renumber(Route& route, const std::map<ShopIndex, ShopIndex>& numbers) {
        if (route.kind == Route::Kind::operation && numbers.contains(route.operation))
            route.operation = numbers.at(route.operation);
        for (Route& part : route.parts) renumber(part, numbers);
    }

    std::string_view owner_, figure_;
    double value_;
};

}  // namespace

bool set_resource_shift(Shop& shop, std::string_view name, ShopIndex shift) {
    bool is_found = false;
    for (ShopResource& resource : shop.resources) {
        if (!matches_stars(name, resource.name)) continue;
        resource.shift = shift;
        is_found = true;
    }
    return is_found;
}

ShopIndex weekday_shift(Shop& shop, double hours) {
    ShopShift shift{fmt::format("Mon-Fri, {} h from 06:00", hours)};
    for (int day = 0; day < 5; ++day) {
        const std::chrono::seconds from = std::chrono::hours(24 * day + 6);
        shift.spans.push_back({from, from + std::chrono::seconds(std::llround(3600 * hours))});
    }
    const auto index = static_cast<ShopIndex>(std::ranges::find(shop.shifts, shift) - shop.shifts.begin());
    if (index == shop.shifts.size()) shop.shifts.push_back(std::move(shift));
    return index;
}

bool set_shop_figure(Shop& shop, std::string_view name, double value) {
    try {
        if (name == "buffers") {
            if (value != 0 && value != 1) throw InputError("it must be 1 (unlimited) or 0 (none)");
            shop.has_buffers = value == 1;
            return true;
        }
        const std::size_t dot = name.rfind('.');
        if (dot == std::string_view::npos) return false;
        const FigureSetter setter(name.substr(0, dot), name.substr(dot + 1), value);
        return setter.set_among(shop.resources, kResourceFigures) ||
               setter.set_among(shop.operations, kOperationFigures) ||
               setter.set_among(shop.jobs, kJobFigures) || setter.set_among(shop.tasks, kTaskFigures) ||
               setter.set_within_jobs(shop) || setter.set_shifts(shop) || setter.set_changeovers(shop);
    } catch (const InputError& error) {
        throw InputError(fmt::format("--set gives {} the value {}; {}", name, value, error.what()));
    }
}

std::vector<std::string> shop_figure_names(const Shop& shop) {
    std::vector<std::string> names{"buffers"};
    const auto add = [&](const auto& items, const auto& figures) {
        for (const auto& item : items) {
            for (const auto& figure : figures) names.push_back(fmt::format("{}.{}", item.name, figure.name));
        }
    };
    add(shop.resources, kResourceFigures);
    add(shop.jobs, kJobFigures);
    add(shop.operations, kOperationFigures);
    add(shop.tasks, kTaskFigures);
    for (const ShopResource& resource : shop.resources) {
        names.push_back(resource.name + ".shifts");
        for (const ShopChangeover& changeover : resource.changeovers)
            names.push_back(fmt::format("{}.{}.{}", resource.name, changeover.from, changeover.to));
    }
    return names;
}

}  // namespace tokenrace::core
