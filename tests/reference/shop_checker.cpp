#include "tests/reference/shop_checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <map>
#include <set>
#include <stdexcept>

namespace tokenrace::test {
namespace {

using namespace core;

struct ShopFault : std::runtime_error {
    using std::runtime_error::runtime_error;
};

void insist(bool condition, const std::string& fault) {
    if (!condition) throw ShopFault(fault);
}

class ResourceBook {
public:
    ResourceBook(const ShopLayout& layout, const TimeScale& scale) : layout_(layout), scale_(scale) {}

    void apply(const ShopEvent& event, Time now) {
        using Kind = ShopEvent::Kind;
        if (event.kind == Kind::failure || event.kind == Kind::repair) {
            insist(down_.contains(event.stock) == (event.kind == Kind::repair),
                   "a unit fails or is repaired twice");
            if (down_.erase(event.stock) == 0) down_.insert(event.stock);
            for (Part& part : parts_) {
                if (uses(part, event.stock)) part.undisturbed_since = now;
            }
        } else if (event.kind == Kind::interruption || event.kind == Kind::recovery) {
            insist(std::ranges::count(parts_, event.hold, &Part::hold) == 1,
                   "it is not known which part stops");
            Part& part = *find(event.hold);
            part.is_interrupted = event.kind == Kind::interruption;
            part.undisturbed_since = now;
        } else {
            for (const ShopIndex hold : event.leaves) leave(find(hold), now);
            if (event.hold != kNoShopIndex) enter(event.hold, now);
        }
    }

private:
    struct Part {
        ShopIndex hold;
        Time undisturbed_since;
        bool is_interrupted = false;
    };

    [[nodiscard]] bool uses(const Part& part, ShopIndex stock) const {
        return std::ranges::count(layout_.holds[part.hold].claims, stock, &Claim::stock) > 0;
    }

    std::list<Part>::iterator find(ShopIndex hold) {
        const auto found = std::ranges::find(parts_, hold, &Part::hold);
        insist(found != parts_.end(), "the part is not there");
        return found;
    }

    void insist_all_up(const Part& part) const {
        for (const ShopIndex stock : down_) insist(!uses(part, stock), "a resource is down");
    }

    void leave(std::list<Part>::iterator part, Time now) {
        insist_all_up(*part);
        const Hold& hold = layout_.holds[part->hold];
        if (hold.is_working) {
            insist(!part->is_interrupted, "the operation is interrupted");
            insist(now - part->undisturbed_since >=
                       scale_.ticks(layout_.shop.operations[hold.operation].duration.parameters[0]),
                   "the operation is cut short");
        }
        parts_.erase(part);
    }

    void enter(ShopIndex index, Time now) {
        parts_.push_back({index, now});
        insist_all_up(parts_.back());
        std::map<ShopIndex, int> by_resource;
        std::map<ShopIndex, int> by_stock;
        for (const Part& part : parts_) {
            for (const Claim& claim : layout_.holds[part.hold].claims) {
                const ShopIndex resource = layout_.stocks[claim.stock].resource;
                const ShopResource& described = layout_.shop.resources[resource];
                insist((by_resource[resource] += claim.amount) <= described.count,
                       "a resource is used past its count");
                insist((by_stock[claim.stock] += claim.amount) == 1 || !described.reliability.can_fail(),
                       "a unit has two parts");
            }
        }
        const Hold& hold = layout_.holds[index];
        if (!hold.is_working) return;
        for (const ResourceNeed& need : layout_.shop.operations[hold.operation].needs) {
            int got = 0;
            for (const Claim& claim : hold.claims)
                got += layout_.stocks[claim.stock].resource == need.resource ? claim.amount : 0;
            insist(got == need.amount, "the operation lacks a resource");
        }
    }

    const ShopLayout& layout_;
    const TimeScale& scale_;
    std::list<Part> parts_;  // oldest first
    std::set<ShopIndex> down_;
};

/// Positions in the firings at which a piece of route began and ended, ascending.
struct Passages {
    std::vector<std::size_t> begins, ends;
};

Passages passages_of(const Route& route, std::map<ShopIndex, Passages>& by_operation) {
    if (route.kind == Route::Kind::operation) return by_operation[route.operation];
    Passages all = passages_of(route.parts.front(), by_operation);
    for (std::size_t i = 1; i < route.parts.size(); ++i) {
        const Passages next = passages_of(route.parts[i], by_operation);
        if (route.kind == Route::Kind::choice) {
            all.begins.insert(all.begins.end(), next.begins.begin(), next.begins.end());
            all.ends.insert(all.ends.end(), next.ends.begin(), next.ends.end());
            std::ranges::sort(all.begins);
            std::ranges::sort(all.ends);
            continue;
        }
        insist(next.begins.size() == all.ends.size() && next.ends.size() == all.ends.size(),
               "a part skips some of its route");
        for (std::size_t k = 0; k < all.ends.size(); ++k) {
            insist(route.kind == Route::Kind::parallel || all.ends[k] < next.begins[k],
                   "an operation starts out of turn");
            all.begins[k] = std::min(all.begins[k], next.begins[k]);
            all.ends[k] = std::max(all.ends[k], next.ends[k]);
        }
    }
    return all;
}

}  // namespace

std::string resource_fault(const ShopLayout& layout, const TimeScale& scale, const Schedule& firings) {
    ResourceBook book(layout, scale);
    for (std::size_t i = 0; i < firings.size(); ++i) {
        try {
            book.apply(layout.events[firings[i].transition], firings[i].time);
        } catch (const ShopFault& fault) {
            return fmt::format("firing {}: {}", i + 1, fault.what());
        }
    }
    return "";
}

std::string route_fault(const ShopLayout& layout, const Schedule& firings) {
    const Shop& shop = layout.shop;
    std::vector<std::map<ShopIndex, Passages>> by_job(shop.jobs.size());
    for (std::size_t i = 0; i < firings.size(); ++i) {
        const ShopEvent& event = layout.events[firings[i].transition];
        if (event.kind == ShopEvent::Kind::start)
            by_job[event.job][layout.holds[event.hold].operation].begins.push_back(i);
        if (event.kind == ShopEvent::Kind::finish)
            by_job[event.job][layout.holds[event.leaves[0]].operation].ends.push_back(i);
    }
    try {
        std::int64_t for_tasks = 0;
        for (ShopIndex index = 0; index < shop.jobs.size(); ++index) {
            const ShopJob& job = shop.jobs[index];
            const Passages whole = passages_of(job.route, by_job[index]);
            const auto extra = std::ssize(whole.ends) - job.executions;
            const auto lists_it = [&](const ShopTask& task) {
                return std::ranges::count(task.jobs, index) > 0;
            };
            insist(extra == 0 || (extra > 0 && std::ranges::any_of(shop.tasks, lists_it)),
                   "a job runs too seldom or too often");
            for_tasks += extra;
            const std::size_t lot = job.lot_size.value_or(std::numeric_limits<Tokens>::max());
            for (std::size_t k = lot; k < whole.ends.size(); ++k)
                insist(whole.ends[k - lot] < whole.begins[k], "a lot size is exceeded");
        }
        for (const ShopTask& task : shop.tasks) for_tasks -= task.count;
        insist(for_tasks == 0, "the tasks are not served once each");
    } catch (const ShopFault& fault) {
        return fault.what();
    }
    return "";
}

}  // namespace tokenrace::test
