#include "engine/shop/compiled_shop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/layout.hpp"
#include "engine/shop/open_routes.hpp"
#include "engine/shop/restart_cost.hpp"
#include "engine/shop/shop_scale.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

class ShopCompiler {
public:
    ShopCompiler(CompiledShop& out, bool with_failures)
        : out_(out),
          shop_(out.shop()),
          with_failures_(with_failures),
          calendars_of_(shop_.operations.size()) {}

    void compile() {
        out_.scale = shop_time_scale(shop_);
        calendar_number({});
        add_resources();
        std::vector<std::vector<ShopIndex>> tasks_of(shop_.jobs.size());
        for (ShopIndex task = 0; task < shop_.tasks.size(); ++task) {
            for (const ShopIndex job : shop_.tasks[task].jobs) tasks_of[job].push_back(task);
        }
        std::vector<std::optional<Route>> routes = open_routes(shop_);
        for (job_ = 0; job_ < shop_.jobs.size(); ++job_) {
            out_.tasks_of.append(tasks_of[job_]);
            add_job(routes[job_]);
            out_.routes.push_back(std::move(routes[job_]).value_or(Route{}));
        }
        require_makers_of_tasks();
        for (const std::vector<ShopIndex>& exits : exits_) out_.exits.append(exits);
        add_queues();
        add_units();
        require_units_for_running_work();
        if (left_out_ > 1) out_.warnings.front() += fmt::format(" (and {} more like it)", left_out_ - 1);
    }

private:
    using Step = CompiledShop::Step;
    using Way = CompiledShop::Way;

    [[nodiscard]] const ShopJob& job() const { return shop_.jobs[job_]; }

    ShopIndex calendar_number(const WorkCalendar& calendar) {
        const auto [entry, is_new] = calendars_.emplace(calendar, static_cast<ShopIndex>(calendars_.size()));
        if (is_new) out_.calendars.push_back(calendar);
        return entry->second;
    }

    ShopIndex family_number(const std::string& name) {
        if (name.empty()) return kNoShopIndex;
        const auto [entry, is_new] = named_families_.emplace(name, families_);
        families_ += is_new ? 1 : 0;
        return entry->second;
    }

    void add_resources() {
        for (const ShopResource& described : shop_.resources) {
            CompiledShop::Resource& resource = out_.resources.emplace_back();
            resource.calendar = calendar_number(calendar_of(shop_, described, out_.scale));
            resource.family = family_number(described.family);
            resource.places = described.buffer ? *described.buffer : shop_.has_buffers ? kUnlimited : 0;
            resource.has_setups = !described.changeovers.empty();
            std::vector<CompiledShop::Changeover> table;
            table.reserve(described.changeovers.size());
            for (const ShopChangeover& item : described.changeovers)
                table.push_back({family_number(item.from), family_number(item.to), &item.time});
            std::ranges::sort(table, {}, [](const auto& item) { return std::pair(item.from, item.to); });
            out_.changeovers_.append(table);
        }
        for (const ShopResource& described : shop_.resources) {
            if (described.crew != kNoShopIndex) out_.resources[described.crew].is_crew = true;
        }
    }

    ShopIndex calendar_of_operation(ShopIndex operation) {
        std::optional<ShopIndex>& known = calendars_of_[operation];
        if (known) return *known;
        ShopIndex joint = 0;
        for (const ResourceNeed& need : shop_.operations[operation].needs) {
            const ShopIndex own = out_.resources[need.resource].calendar;
            if (own == 0 || own == joint) continue;
            joint = joint == 0 ? own : calendar_number(out_.calendars[joint].common(out_.calendars[own]));
        }
        known = joint;
        return joint;
    }

    /// Completes "operation 'x' can never end, since", or is empty.
    std::string why_endless(ShopIndex index) {
        const ShopOperation& operation = shop_.operations[index];
        const ShopIndex calendar = calendar_of_operation(index);
        if (out_.calendars[calendar].next_on(0) == kNever) {
            std::vector<std::string_view> names;
            for (const ResourceNeed& need : operation.needs) {
                if (out_.resources[need.resource].calendar != 0)
                    names.emplace_back(shop_.resources[need.resource].name);
            }
            return fmt::format("'{}' {}", fmt::join(names, "' and '"),
                               names.size() == 1 ? "is never on shift" : "are never on shift together");
        }
        if (!with_failures_ || restart_attempts(shop_, operation, job()) < kMostAttempts) return "";
        return fmt::format(
            "its work of {:g} starts over after each failure, and next to never gets through between two. If "
            "it "
            "can go on where it stopped, say interrupted = \"resume\" or --interrupted resume",
            mean_work(operation, job()));
    }

    /// Takes out the alternatives that can never end. Says why when the whole of `route` cannot.
    std::string prune(Route& route) {
        if (route.kind == Route::Kind::operation) {
            const std::string why = why_endless(route.operation);
            return why.empty() ? why
                               : fmt::format("operation '{}' of job '{}' can never end, since {}",
                                             shop_.operations[route.operation].name, job().name, why);
        }
        std::vector<Route> kept;
        std::string fault;
        for (Route& part : route.parts) {
            std::string why = prune(part);
            if (why.empty()) kept.push_back(std::move(part));
            if (fault.empty()) fault = std::move(why);
        }
        route.parts = std::move(kept);
        if (fault.empty() || route.kind != Route::Kind::choice || route.parts.empty()) return fault;
        leave_out(fault);
        return "";
    }

    void leave_out(const std::string& why) {
        if (left_out_++ == 0) out_.warnings.push_back("an alternative is left out: " + why);
    }

    void add_job(std::optional<Route>& route) {
        const ShopJob& described = job();
        CompiledShop::Job& added = out_.jobs.emplace_back();
        added.first_way = added.end_way = static_cast<ShopIndex>(out_.ways.size());
        added.release = out_.ticks(described.release);
        if (described.due) added.due = out_.ticks(*described.due);
        added.weight = described.weight;
        const bool is_wanted = described.is_endless || described.executions > 0;
        if (!route || (!is_wanted && out_.tasks_of[job_].empty())) return;
        if (const std::string why = prune(*route); !why.empty()) {
            if (is_wanted) throw NoAnswer(why);
            return leave_out(why);
        }
        added.executions = described.is_endless ? kUnlimited : described.executions;
        if (described.lot_size) added.lot_size = *described.lot_size;
        added.has_begun = described.done > 0 || described.remaining;
        own_families_.clear();
        added.first_step = add_step(Step::Kind::work);
        lay(*route, added.first_step, add_step(Step::Kind::end));
        added.end_way = static_cast<ShopIndex>(out_.ways.size());
        add_up_work(added);
        if (described.remaining) find_running(added);
        if (described.is_endless && !described.arrivals) require_finite_pace(added);
    }

    ShopIndex add_step(Step::Kind kind) {
        out_.steps.push_back({.kind = kind, .needs_place = kind == Step::Kind::work, .job = job_});
        exits_.emplace_back();
        return static_cast<ShopIndex>(out_.steps.size() - 1);
    }

    ShopIndex step_before(const Route& route) {
        if (route.kind == Route::Kind::sequence) return step_before(route.parts.front());
        return add_step(route.kind == Route::Kind::parallel ? Step::Kind::fork : Step::Kind::work);
    }

    void add_way(ShopIndex index, ShopIndex from, ShopIndex to) {
        if (out_.ways.size() == kMaxShopOperations)
            throw InputError(
                fmt::format("the shop's routes pass the limit of {} operations", kMaxShopOperations));
        Way way{.job = job_, .step = from, .next = to, .queue = out_.no_resource(), .operation = index};
        if (index != kNoShopIndex) {
            const ShopOperation& operation = shop_.operations[index];
            if (!operation.needs.empty()) way.queue = operation.needs.front().resource;
            way.work = out_.scale.ticks(mean_work(operation, job()));
            way.is_fixed = has_fixed_work(operation);
            way.resumes = interrupted_of(shop_, operation) == InterruptedWork::resume;
            way.can_stop = operation.reliability.can_fail();
            way.family = operation.family.empty() ? own_families_.emplace(index, families_++).first->second
                                                  : family_number(operation.family);
            way.calendar = calendar_of_operation(index);
            if (!operation.needs.empty() && mean_of(operation.setup) > 0)
                out_.resources[way.queue].has_setups = true;
        }
        const bool has_room = way.queue == out_.no_resource()
                                  ? shop_.has_buffers
                                  : out_.resources[way.queue].places == kUnlimited;
        if (has_room) out_.steps[from].needs_place = false;
        exits_[from].push_back(static_cast<ShopIndex>(out_.ways.size()));
        out_.steps[from].way = exits_[from].front();
        out_.ways.push_back(way);
    }

    void lay(const Route& route, ShopIndex from, ShopIndex to) {
        if (route.kind == Route::Kind::operation) return add_way(route.operation, from, to);
        if (route.kind == Route::Kind::parallel) return lay_branches(route, from, to);
        for (std::size_t i = 0; i < route.parts.size(); ++i) {
            const bool goes_on = route.kind == Route::Kind::sequence && i + 1 < route.parts.size();
            const ShopIndex next = goes_on ? step_before(route.parts[i + 1]) : to;
            lay(route.parts[i], from, next);
            if (goes_on) from = next;
        }
    }

    void lay_branches(const Route& route, ShopIndex from, ShopIndex to) {
        ShopIndex fork = from;
        if (out_.steps[from].kind != Step::Kind::fork) {
            fork = add_step(Step::Kind::fork);
            add_way(kNoShopIndex, from, fork);
        }
        const Step after = out_.steps[to];
        const auto join = static_cast<ShopIndex>(out_.joins.size());
        const auto first_meet = static_cast<ShopIndex>(out_.steps.size());
        const auto branches = static_cast<ShopIndex>(route.parts.size());
        out_.joins.push_back({first_meet, branches, to,
                              shop_.has_buffers || after.kind == Step::Kind::end ||
                                  (after.kind == Step::Kind::meet && out_.joins[after.join].lets_go)});
        out_.steps[fork].join = join;
        for (ShopIndex branch = 0; branch < branches; ++branch) {
            const ShopIndex meet = add_step(Step::Kind::meet);
            out_.steps[meet].join = join;
        }
        for (ShopIndex branch = 0; branch < branches; ++branch) {
            const ShopIndex entry = step_before(route.parts[branch]);
            exits_[fork].push_back(entry);
            lay(route.parts[branch], entry, first_meet + branch);
        }
    }

    /// The work steps that follow `index` must be done.
    const Step& with_work_left(ShopIndex index) {
        Step& step = out_.steps[index];
        if (step.join == kNoShopIndex || step.operations_left > 0) return step;
        const Step& after = with_work_left(out_.joins[step.join].next);
        step.work_left = after.work_left;
        step.operations_left = after.operations_left;
        for (const ShopIndex branch : exits_[index]) {
            const Step& entry = with_work_left(branch);
            step.work_left = std::min(kNever, step.work_left + entry.work_left - after.work_left);
            step.operations_left += entry.operations_left - after.operations_left;
        }
        return step;
    }

    void add_up_work(const CompiledShop::Job& added) {
        for (ShopIndex index = added.end_way; index-- > added.first_way;) {
            const Way& way = out_.ways[index];
            const Step& next = with_work_left(way.next);
            Step& step = out_.steps[way.step];
            const Time work = std::min(kNever, way.work + next.work_left);
            if (index != exits_[way.step].back() && work > step.work_left) continue;
            step.work_left = work;
            step.operations_left = next.operations_left + (way.operation == kNoShopIndex ? 0 : 1);
        }
    }

    /// The first way of `operation` that may start from `step`, if need be after forks.
    [[nodiscard]] ShopIndex opening_way(ShopIndex step, ShopIndex operation) const {
        for (const ShopIndex exit : exits_[step]) {
            ShopIndex found = exit;
            if (out_.steps[step].kind == Step::Kind::fork) {
                found = opening_way(exit, operation);
            } else if (out_.ways[exit].operation == kNoShopIndex) {
                found = opening_way(out_.ways[exit].next, operation);
            }
            if (found != kNoShopIndex &&
                (operation == kNoShopIndex || out_.ways[found].operation == operation))
                return found;
        }
        return kNoShopIndex;
    }

    void find_running(CompiledShop::Job& added) const {
        added.remaining = out_.scale.ticks(job().remaining.value_or(0));
        added.running = opening_way(added.first_step, job().running);
        if (added.running != kNoShopIndex) return;
        throw InputError(
            fmt::format("job '{}' is 'running' the operation '{}', which cannot come next in its route",
                        job().name, shop_.operations[job().running].name));
    }

    /// Something must hold an endless supply back, or time would stand still.
    void require_finite_pace(const CompiledShop::Job& added) const {
        if (out_.steps[added.first_step].work_left == 0)
            throw NoAnswer(fmt::format(
                "job '{}' is endless and can be done in no time, so time would never pass", job().name));
        for (const ShopIndex way : exits_[added.first_step]) {
            if (out_.ways[way].queue != out_.no_resource() || job().lot_size) continue;
            throw NoAnswer(
                fmt::format("job '{}' is endless, and begins with a fork or with an operation that needs no "
                            "resource, so all "
                            "of it would begin at once. Give it a 'lot_size' or 'arrivals'",
                            job().name));
        }
    }

    void require_makers_of_tasks() const {
        const auto can_be_made = [&](ShopIndex index) { return out_.jobs[index].first_step != kNoShopIndex; };
        for (const ShopTask& task : shop_.tasks) {
            if (task.count > 0 && std::ranges::none_of(task.jobs, can_be_made))
                throw NoAnswer(fmt::format("task '{}' can never end: none of its jobs can", task.name));
        }
    }

    void require_units_for_running_work() const {
        std::vector<std::int64_t> taken(out_.resources.size());
        for (ShopIndex index = 0; index < out_.jobs.size(); ++index) {
            if (out_.jobs[index].running == kNoShopIndex) continue;
            for (const auto [resource, amount] : out_.needs(out_.jobs[index].running)) {
                if ((taken[resource] += amount) <= out_.resources[resource].units) continue;
                throw InputError(fmt::format(
                    "job '{}' has work 'remaining' on '{}', whose units are all taken by other jobs",
                    shop_.jobs[index].name, shop_.resources[resource].name));
            }
        }
    }

    void add_queues() {
        std::vector<std::vector<ShopIndex>> queues(out_.resources.size() + 1);
        for (ShopIndex way = 0; way < out_.ways.size(); ++way) queues[out_.ways[way].queue].push_back(way);
        for (const std::vector<ShopIndex>& queue : queues) out_.queues.append(queue);
    }

    /// By resource: how many units could ever matter, if it is reliable.
    [[nodiscard]] std::vector<double> most_units_used() const {
        std::vector<double> used(out_.resources.size());
        for (ShopIndex way = 0; way < out_.ways.size(); ++way) {
            const CompiledShop::Job& owner = out_.jobs[out_.ways[way].job];
            std::int64_t parts = owner.executions;
            for (const ShopIndex task : out_.tasks_of[out_.ways[way].job]) parts += shop_.tasks[task].count;
            for (const auto [resource, amount] : out_.needs(way))
                used[resource] += static_cast<double>(std::min(parts, owner.lot_size)) * amount;
        }
        for (const ShopResource& resource : shop_.resources) {
            if (resource.crew != kNoShopIndex) used[resource.crew] += resource.count;
        }
        return used;
    }

    void add_units() {
        constexpr double kUnitsKeptAnyway = 64;  // so that a usual pool is there in full
        const std::vector<double> used = most_units_used();
        for (ShopIndex index = 0; index < out_.resources.size(); ++index) {
            const ShopResource& described = shop_.resources[index];
            CompiledShop::Resource& resource = out_.resources[index];
            const bool is_reliable = !described.reliability.can_fail() && described.down == 0;
            resource.first_unit = static_cast<ShopIndex>(out_.resource_of.size());
            resource.units = static_cast<ShopIndex>(std::min<double>(
                described.count, is_reliable ? std::max(used[index], kUnitsKeptAnyway) : HUGE_VAL));
            if (std::size_t{resource.first_unit} + resource.units > kMaxShopUnits) {
                throw InputError(
                    fmt::format("with resource '{}', the shop passes the limit of {} units in use",
                                described.name, kMaxShopUnits));
            }
            out_.resource_of.insert(out_.resource_of.end(), resource.units, index);
        }
    }

    CompiledShop& out_;
    const Shop& shop_;
    bool with_failures_;
    ShopIndex job_ = 0;
    std::vector<std::vector<ShopIndex>> exits_;  // by step
    std::map<WorkCalendar, ShopIndex> calendars_;
    std::vector<std::optional<ShopIndex>> calendars_of_;  // by operation
    ShopIndex families_ = 0;                              // the next number; some are skipped
    std::map<std::string_view, ShopIndex> named_families_;
    std::map<ShopIndex, ShopIndex> own_families_;  // of the job, by operation
    std::size_t left_out_ = 0;
};

CompiledShop::CompiledShop(std::shared_ptr<const Shop> described, bool with_failures)
    : shop_(std::move(described)) {
    ShopCompiler(*this, with_failures).compile();
}

std::span<const ResourceNeed> CompiledShop::needs(ShopIndex way) const {
    const ShopIndex operation = ways[way].operation;
    return operation == kNoShopIndex ? std::span<const ResourceNeed>() : shop_->operations[operation].needs;
}

const Timing* CompiledShop::setup(ShopIndex way, ShopIndex family) const {
    const Way& taken = ways[way];
    if (taken.family == family) return nullptr;
    const Timing* time = &shop_->operations[taken.operation].setup;
    if (taken.queue != no_resource()) {
        const std::span<const Changeover> table = changeovers_[taken.queue];
        const auto found =
            std::ranges::lower_bound(table, std::pair(family, taken.family), {},
                                     [](const auto& item) { return std::pair(item.from, item.to); });
        if (found != table.end() && found->from == family && found->to == taken.family) time = found->time;
    }
    return is_fixed(*time) && time->parameters[0] == 0 ? nullptr : time;
}

Time CompiledShop::mean_setup(ShopIndex way, ShopIndex family) const {
    const Timing* time = setup(way, family);
    return time == nullptr ? 0 : scale.ticks(mean_of(*time));
}

std::string_view CompiledShop::operation_name(ShopIndex way) const {
    const ShopIndex operation = ways[way].operation;
    return operation == kNoShopIndex ? std::string_view("fork") : shop_->operations[operation].name;
}

std::string CompiledShop::way_name(ShopIndex way) const {
    const ShopIndex job = ways[way].job;
    int visit = 1;
    for (ShopIndex other = jobs[job].first_way; other < way; ++other)
        visit += operation_name(other) == operation_name(way) ? 1 : 0;
    return fmt::format("{}.{}{}", shop_->jobs[job].name, operation_name(way),
                       visit > 1 ? fmt::format("~{}", visit) : "");
}

std::string CompiledShop::unit_name(ShopIndex unit) const {
    const ShopIndex resource = resource_of[unit];
    return core::unit_name(shop_->resources[resource],
                           static_cast<Tokens>(unit - resources[resource].first_unit));
}

}  // namespace tokenrace::core
