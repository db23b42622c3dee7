#include "engine/shop/shop_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"

namespace tokenrace::core {
namespace {

class ShopChecker {
public:
    explicit ShopChecker(const Shop& shop)
        : shop_(shop), is_needed_(shop.resources.size()), is_in_task_(shop.jobs.size()) {}

    std::vector<ShopWarning> check() {
        if (shop_.jobs.empty()) throw ShopError({}, "the shop has no jobs");
        if (shop_.start && !shop_.unit) throw ShopError({}, "the shop has a 'start' but no 'unit' of time");
        for (const ShopOperation& operation : shop_.operations) families_.insert(operation.family);
        families_.erase("");
        each(Kind::shift, "shift", shop_.shifts, &ShopChecker::check_shift);
        each(Kind::resource, "resource", shop_.resources, &ShopChecker::check_resource);
        each(Kind::operation, "operation", shop_.operations, &ShopChecker::check_operation);
        each(Kind::task, "task", shop_.tasks, &ShopChecker::check_task);
        each(Kind::job, "job", shop_.jobs, &ShopChecker::check_job);
        each(Kind::resource, "resource", shop_.resources, &ShopChecker::check_use);
        for (const auto& [kind, seen] : warned_) {
            if (seen.more > 0) warnings_[seen.first].text += fmt::format(" (and {} more like it)", seen.more);
        }
        return std::move(warnings_);
    }

private:
    using Kind = ShopSubject::Kind;

    template <class Item>
    void each(Kind kind, std::string_view noun, const std::vector<Item>& items,
              void (ShopChecker::*check_one)(const Item&)) {
        std::set<std::string_view> names;
        noun_ = noun;
        for (ShopIndex index = 0; index < items.size(); ++index) {
            subject_ = {kind, index};
            name_ = items[index].name;
            if (name_.empty()) throw ShopError(subject_, fmt::format("one of the {}s has no name", noun));
            if (kind != Kind::operation && !names.insert(name_).second) fail("is declared twice");
            (this->*check_one)(items[index]);
        }
    }

    [[nodiscard]] std::string about(std::string_view phrase) const {
        return fmt::format("{} '{}' {}", noun_, name_, phrase);
    }
    [[noreturn]] void fail(std::string_view phrase) const { throw ShopError(subject_, about(phrase)); }

    void warn(std::string_view kind, std::string text) {
        const auto [seen, is_new] = warned_.try_emplace(kind, Repeats{warnings_.size()});
        if (is_new) warnings_.push_back({subject_, std::move(text)});
        if (!is_new) ++seen->second.more;
    }

    void check_amount(double value, std::string_view what) const {
        if (!(value >= 0 && std::isfinite(value)))
            fail(fmt::format("has {} {}; it must be finite, and 0 or more", what, value));
    }

    void check_length(const Timing& timing, std::string_view what) const {
        if (is_fixed(timing)) return check_amount(timing.parameters[0], what);
        if (const auto fault = timing_fault(timing)) fail(fmt::format("has for {} {}", what, *fault));
        if (timing.law == Law::unknown || !std::isfinite(mean_of(timing)))
            fail(fmt::format("has {} {}, which has no finite mean", what, describe(timing)));
    }

    void check_reliability(const Reliability& reliability) const {
        if (reliability.repair) check_length(*reliability.repair, "the repair time");
        if (!reliability.uptime) return;
        check_length(*reliability.uptime, "the uptime");
        if (mean_of(*reliability.uptime) == 0) fail("has an uptime of 0, so it would never work");
        if (!reliability.repair) fail("has failures without a finite mttr, so it is never repaired");
    }

    void check_shift(const ShopShift& shift) {
        if (!shop_.unit) fail("needs the shop's 'unit' of time");
        if (shift.spans.empty()) fail("is never on");
        const std::chrono::seconds week = std::chrono::weeks(1);
        for (const auto& [from, to] : shift.spans) {
            if (from.count() < 0 || from >= week || to <= from || to - from > week)
                fail("has a span that does not begin within the week and end within a week of that");
        }
    }

    void check_resource(const ShopResource& resource) {
        check_amount(resource.count, "the count");
        check_amount(resource.buffer.value_or(0), "the buffer");
        check_amount(resource.down, "down =");
        check_reliability(resource.reliability);
        if (resource.down > resource.count && resource.count > 0)
            fail(fmt::format("has {} units down, of {}", resource.down, resource.count));
        if (resource.down > 0 && !resource.reliability.repair)
            fail("is down and has no repair time. Give it an 'mttr', or say until when it is 'closed'");
        if (resource.shift != kNoShopIndex && resource.shift >= shop_.shifts.size())
            fail("has a shift that the shop does not have");
        for (const auto& [from, to] : resource.closed) {
            if (!(from < to) || !std::isfinite(from))
                fail(fmt::format("is closed from {} to {}; a closure must end after it begins", from, to));
        }
        if (resource.crew != kNoShopIndex) check_crew(resource);
        check_changeovers(resource);
    }

    void check_crew(const ShopResource& resource) {
        if (resource.crew >= shop_.resources.size()) fail("has a crew that the shop does not have");
        const ShopResource& crew = shop_.resources[resource.crew];
        is_needed_[resource.crew] = true;
        if (crew.reliability.can_fail() || crew.down > 0)
            fail(fmt::format("has the crew '{}', which itself fails; a crew must not", crew.name));
        if (crew.count == 0 && resource.count > 0 && (resource.reliability.can_fail() || resource.down > 0))
            fail(fmt::format("is never repaired: its crew '{}' has a count of 0", crew.name));
    }

    /// A table may well lead from a family that has no work this time, unless that looks like a slip.
    void check_family(const std::string& family, const ShopResource& resource, bool is_source) {
        if (families_.contains(family) || (!family.empty() && family == resource.family)) return;
        const std::string hint = did_you_mean(family, {families_.begin(), families_.end()});
        const std::string fault =
            fmt::format("has a changeover for '{}', which is not the family of any operation", family);
        if (!is_source || family.empty() ||
            !if_misspelt(family, {families_.begin(), families_.end()}).empty())
            fail(fault + "." + hint);
        warn("family", about(fault + ", so it is never due"));
    }

    void check_changeovers(const ShopResource& resource) {
        std::set<std::pair<std::string_view, std::string_view>> pairs;
        subject_.kind = Kind::changeover;
        for (const auto& [from, to, time] : resource.changeovers) {
            check_length(time, "the changeover");
            check_family(to, resource, false);
            check_family(from, resource, true);
            if (!pairs.emplace(from, to).second)
                fail(fmt::format("has two changeovers from '{}' to '{}'", from, to));
            if (from == to && mean_of(time) > 0) {
                warn("same family",
                     about(fmt::format("has a changeover from '{}' to itself, which is never due", from)));
            }
            ++subject_.item;
        }
    }

    void check_operation(const ShopOperation& operation) {
        constexpr Tokens kMostUnitsAtOnce = 10'000;
        check_length(operation.duration, "the duration");
        check_length(operation.per_piece.value_or(Timing{}), "the time per piece");
        check_length(operation.setup, "the set-up");
        check_amount(operation.cv, "cv =");
        if (!std::isfinite(operation.cv * operation.cv)) fail("has a cv that is too large");
        check_reliability(operation.reliability);
        std::set<ShopIndex> seen;
        for (const auto& [index, amount] : operation.needs) {
            if (index >= shop_.resources.size()) fail("needs a resource that the shop does not have");
            const ShopResource& resource = shop_.resources[index];
            is_needed_[index] = true;
            if (!seen.insert(index).second) fail(fmt::format("lists '{}' twice", resource.name));
            if (amount > resource.count && resource.count > 0)
                fail(fmt::format("needs {} of '{}', and the shop has {}", amount, resource.name,
                                 resource.count));
            if (amount < 1 || amount > kMostUnitsAtOnce) {
                fail(fmt::format("needs {} of '{}'; the least is 1, and the limit is {}", amount,
                                 resource.name, kMostUnitsAtOnce));
            }
        }
    }

    void check_task(const ShopTask& task) {
        check_amount(task.count, "the count");
        if (task.jobs.empty()) fail("lists no jobs");
        for (const ShopIndex job : task.jobs) {
            if (job >= shop_.jobs.size()) fail("lists a job that the shop does not have");
            is_in_task_[job] = true;
        }
    }

    void check_route(const Route& route, int depth) const {
        if (depth > 4 * kMaxNesting) fail("has a route that nests too deeply");
        if (route.kind == Route::Kind::operation) {
            if (route.operation >= shop_.operations.size())
                fail("has an operation that the shop does not have");
            return;
        }
        if (route.parts.empty()) fail("has an empty group in its route");
        for (const Route& part : route.parts) check_route(part, depth + 1);
    }

    void check_job(const ShopJob& job) {
        check_route(job.route, 0);
        check_amount(job.executions, "executions =");
        check_amount(job.pieces, "pieces =");
        check_amount(job.weight, "the weight");
        if (job.lot_size.value_or(1) < 1) fail("has a lot size of less than 1");
        if (!std::isfinite(job.release) || !std::isfinite(job.due.value_or(0)))
            fail("has a release or a due date that is not finite");
        if (job.due && *job.due < job.release) warn("due", about("is due before it is released"));
        if (job.arrivals) {
            check_length(*job.arrivals, "arrivals");
            if (mean_of(*job.arrivals) == 0) fail("has no time between its arrivals");
        }
        if ((job.is_endless || job.arrivals) && is_in_task_[subject_.index])
            fail("serves a task, so it cannot be endless or have arrivals");
        bool has_pieces = false;
        for_each_operation(job.route, [&](ShopIndex index) {
            has_pieces = has_pieces || shop_.operations[index].per_piece.has_value();
            if (!std::isfinite(mean_work(shop_.operations[index], job)))
                fail("has more work than a number holds");
        });
        if (job.pieces != 1 && !has_pieces)
            warn("pieces", about("has 'pieces', but none of its operations has a time 'per_piece'"));
        check_state(job);
    }

    void check_state(const ShopJob& job) {
        check_amount(job.done, "done =");
        check_amount(job.remaining.value_or(0), "remaining =");
        const std::int64_t count = operation_count(job.route);
        if (job.done > count)
            fail(fmt::format("has {} operations done, and its route has {}", job.done, count));
        if (job.done == count && job.remaining) fail("has work 'remaining', but all its operations are done");
        if (job.running != kNoShopIndex && (!job.remaining || job.running >= shop_.operations.size()))
            fail("says which operation is 'running', so it needs the work 'remaining' of it");
        if (job.done == 0 && !job.remaining) return;
        if (job.remaining) check_running(job);
        if (job.is_endless || job.arrivals || is_in_task_[subject_.index])
            fail("has begun, so it cannot be endless, have arrivals or serve a task");
        if (job.release > 0)
            warn("begun", about("has begun before its release, so it does not wait for that"));
    }

    /// The operation that follows the first `done` of `route`, which has more than that.
    static ShopIndex operation_after(const Route& route, std::int64_t done) {
        if (route.kind == Route::Kind::operation) return route.operation;
        auto part = route.parts.begin();
        for (; operation_count(*part) <= done; ++part) done -= operation_count(*part);
        return operation_after(*part, done);
    }

    void check_running(const ShopJob& job) {
        if (job.executions == 0) return;
        bool is_in_route = job.running == kNoShopIndex;
        for_each_operation(job.route,
                           [&](ShopIndex index) { is_in_route = is_in_route || index == job.running; });
        if (!is_in_route) fail("is 'running' an operation that its route does not have");
        const ShopIndex running =
            job.running != kNoShopIndex ? job.running : operation_after(job.route, job.done);
        for (const auto [index, amount] : shop_.operations[running].needs) {
            const ShopResource& resource = shop_.resources[index];
            if ((taken_[index] += amount) > resource.count && resource.count > 0)
                fail(fmt::format("has work 'remaining' on '{}', whose units are all taken by other jobs",
                                 resource.name));
        }
    }

    void check_use(const ShopResource& resource) {
        if (!is_needed_[subject_.index])
            warn("unused", fmt::format("no operation needs the resource '{}'", resource.name));
        if (resource.shift != kNoShopIndex && !shop_.start && !warned_.contains("start"))
            warn("start", "the shop has shifts and no 'start', so time 0 is taken to be Monday 00:00");
    }

    struct Repeats {
        std::size_t first = 0;  // in `warnings_`
        std::size_t more = 0;
    };

    const Shop& shop_;
    ShopSubject subject_;
    std::string_view noun_, name_;  // of the subject
    std::set<std::string> families_;
    std::vector<bool> is_needed_, is_in_task_;
    std::map<ShopIndex, std::int64_t> taken_;  // by resource: units that work at time 0
    std::vector<ShopWarning> warnings_;
    std::map<std::string_view, Repeats> warned_;  // by kind
};

}  // namespace

std::vector<ShopWarning> check_shop(const Shop& shop) {
    return ShopChecker(shop).check();
}

}  // namespace tokenrace::core
