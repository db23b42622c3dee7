#include "engine/scheduling/lay_out.hpp"

#include <fmt/format.h>

#include <cmath>
#include <deque>
#include <map>
#include <set>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/failure_cost.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core::scheduling {
namespace {

/// In a pool with set-ups up to this size, the search picks the unit.
constexpr ShopIndex kMostUnitsPicked = 8;

/// Whether `route` is no more than a choice among single operations. Counts them.
bool is_plain_choice(const Route& route, std::uint32_t& count) {
    if (route.kind == Route::Kind::operation) return ++count, true;
    if (route.kind != Route::Kind::choice && route.parts.size() > 1) return false;
    return std::ranges::all_of(route.parts, [&](const Route& part) { return is_plain_choice(part, count); });
}

class WorkloadBuilder {
public:
    WorkloadBuilder(const CompiledShop& compiled, Objective objective, bool counts_failures)
        : compiled_(compiled),
          shop_(compiled.shop()),
          counts_failures_(counts_failures),
          lanes_(shop_.jobs.size()),
          exits_(shop_.jobs.size()) {
        work_.scale = compiled.scale;
        work_.objective = objective;
    }

    Workload build() {
        require_an_end();
        add_stations();
        add_repairs();
        add_ways();
        for (ShopIndex job = 0; job < shop_.jobs.size(); ++job) add_own_executions(job);
        for (ShopIndex task = 0; task < shop_.tasks.size(); ++task) {
            for (Tokens count = 0; count < shop_.tasks[task].count; ++count) add_task_execution(task);
        }
        finish();
        return std::move(work_);
    }

private:
    using Steps = std::vector<StepId>;

    void require_an_end() const {
        for (const ShopJob& job : shop_.jobs) {
            if (job.is_endless)
                throw InputError(fmt::format(
                    "job '{}' is endless, so no plan can finish it. Give it a number of 'executions'",
                    job.name));
        }
    }

    void add_stations() {
        for (const WorkCalendar& calendar : compiled_.calendars) work_.calendars.emplace_back(calendar);
        for (const CompiledShop::Resource& resource : compiled_.resources) {
            const auto places = static_cast<std::uint32_t>(std::min<std::int64_t>(resource.places, kNone));
            work_.stations.push_back({resource.first_unit, resource.units, places, resource.calendar});
            work_.units.insert(work_.units.end(), resource.units, {0, resource.family});
            work_.has_setups = work_.has_setups || resource.has_setups;
        }
        work_.stations.push_back({0, 0, shop_.has_buffers ? kNone : 0});
        // A buffer that can hold every part is none.
        double parts = 0;
        for (const ShopJob& job : shop_.jobs) parts += job.executions;
        for (const ShopTask& task : shop_.tasks) parts += task.count;
        const double pieces =
            std::min(parts * (compiled_.joins.empty() ? 1 : static_cast<double>(compiled_.ways.size())),
                     double{kMaxPlannedSteps});
        for (Station& station : work_.stations) {
            if (station.places >= pieces) station.places = kNone;
        }
    }

    void add_repairs() {
        for (ShopIndex index = 0; index < shop_.resources.size(); ++index) {
            const ShopResource& resource = shop_.resources[index];
            for (Tokens unit = 0; unit < std::min(resource.down, resource.count); ++unit) {
                const Time length =
                    work_.scale.ticks(mean_of(resource.reliability.repair.value_or(Timing{})));
                Repair repair{work_.stations[index].first_unit + unit, kNone, 0, length};
                if (resource.crew != kNoShopIndex) {
                    const Station& crew = work_.stations[resource.crew];
                    const auto first = work_.units.begin() + crew.first_unit;
                    const auto soonest =
                        std::ranges::min_element(first, first + crew.unit_count, {}, &UnitState::free);
                    repair.crew = static_cast<UnitIndex>(soonest - work_.units.begin());
                    repair.start = compiled_.calendars[crew.calendar].next_on(soonest->free);
                    soonest->free = repair.end =
                        compiled_.calendars[crew.calendar].end_of(repair.start, length);
                }
                work_.units[repair.unit].free = repair.end;
                work_.repairs.push_back(repair);
            }
        }
    }

    [[nodiscard]] Time stretched(Time length, const ShopOperation& operation) const {
        if (!counts_failures_ || !can_be_interrupted(shop_, operation)) return length;
        return work_.scale.ticks(work_.scale.units(length) * downtime_factor(shop_, operation));
    }

    void add_changeovers(ShopIndex index, Way& way) {
        if (way.station == compiled_.no_resource() || shop_.resources[way.station].changeovers.empty())
            return;
        const ShopOperation& operation = shop_.operations[compiled_.ways[index].operation];
        if (operation.family.empty()) return;
        const Time unit_length = stretched(Time{1} << 40, operation);
        const auto [known, is_new] = tables_.try_emplace({way.station, way.family, way.setup, unit_length});
        if (is_new) {
            known->second.first = static_cast<std::uint32_t>(work_.changeovers.size());
            for (const std::uint32_t from : named_families_[way.station]) {
                const Time time = stretched(compiled_.mean_setup(index, from), operation);
                if (from != way.family && time != way.setup) work_.changeovers.push_back({from, time});
            }
            known->second.second = static_cast<std::uint32_t>(work_.changeovers.size()) - known->second.first;
        }
        std::tie(way.first_changeover, way.changeover_count) = known->second;
    }

    [[nodiscard]] Way way_of(ShopIndex index) const {
        const CompiledShop::Way& source = compiled_.ways[index];
        const ShopOperation& operation = shop_.operations[source.operation];
        Way way{.work = source.work,
                .setup = stretched(compiled_.mean_setup(index, kNoShopIndex), operation),
                .calendar = source.calendar,
                .family = source.family,
                .station = source.queue,
                .source = index};
        if (counts_failures_ && can_be_interrupted(shop_, operation))
            way.work = work_.scale.ticks(mean_time_under_failures(shop_, operation, shop_.jobs[source.job]));
        for (const auto [resource, amount] : operation.needs) {
            const Station& station = work_.stations[resource];
            way.demands.push_back(
                {station.first_unit, station.unit_count, static_cast<std::uint32_t>(amount), resource});
        }
        if (way.demands.size() == 1 && way.demands[0].count == 1) way.only_unit = way.demands[0].first;
        return way;
    }

    void add_ways() {
        named_families_.resize(work_.stations.size());
        for (ShopIndex index = 0; index < compiled_.resources.size(); ++index) {
            if (compiled_.resources[index].family != kNoShopIndex)
                named_families_[index].insert(compiled_.resources[index].family);
        }
        for (const CompiledShop::Way& way : compiled_.ways) {
            if (way.operation == kNoShopIndex) continue;
            const ShopOperation& operation = shop_.operations[way.operation];
            for (const ResourceNeed& need : operation.needs) {
                if (!operation.family.empty()) named_families_[need.resource].insert(way.family);
            }
            work_.can_block = work_.can_block || work_.stations[way.queue].places != kNone;
        }
        for (ShopIndex index = 0; index < compiled_.ways.size(); ++index) {
            first_ways_.push_back(static_cast<WayId>(work_.ways.size()));
            if (compiled_.ways[index].operation == kNoShopIndex) continue;
            Way way = way_of(index);
            add_changeovers(index, way);
            const Demand lead = way.demands.empty() ? Demand{} : way.demands[0];
            if (work_.can_block || lead.count == 1 || lead.count > kMostUnitsPicked || lead.amount > 1 ||
                !compiled_.resources[way.station].has_setups) {
                work_.ways.push_back(std::move(way));
                continue;
            }
            for (UnitIndex unit = lead.first; unit < lead.first + lead.count; ++unit) {
                way.demands[0] = {unit, 1, 1, lead.resource};
                if (way.demands.size() == 1) way.only_unit = unit;
                work_.ways.push_back(way);
            }
        }
        first_ways_.push_back(static_cast<WayId>(work_.ways.size()));
    }

    /// Passes the next `count` operations of the job's route, and returns the first of them as a compiled
    /// way.
    ShopIndex pass_operations(std::uint32_t count) {
        while (compiled_.ways[cursor_].operation == kNoShopIndex) ++cursor_;
        const ShopIndex first = cursor_;
        for (; count > 0; ++cursor_) count -= compiled_.ways[cursor_].operation == kNoShopIndex ? 0 : 1;
        return first;
    }

    Steps add_step(std::uint32_t operations, const Steps& before) {
        arcs_ += before.size();
        if (work_.steps.size() == kMaxPlannedSteps || arcs_ > 10 * kMaxPlannedSteps) {
            throw InputError(
                fmt::format("with job '{}', the shop passes the limit of {} operations in a plan",
                            shop_.jobs[model_.job].name, kMaxPlannedSteps));
        }
        const ShopIndex first = pass_operations(operations);
        Step step = model_;
        step.first_way = first_ways_[first];
        step.way_count = first_ways_[cursor_] - step.first_way;
        if (running_ >= first && running_ < cursor_) {
            Way way = way_of(running_);
            way.work = stretched(compiled_.jobs[step.job].remaining,
                                 shop_.operations[compiled_.ways[running_].operation]);
            way.setup = 0;
            step.first_way = static_cast<WayId>(work_.ways.size());
            step.way_count = 1;
            step.is_under_way = true;
            work_.ways.push_back(std::move(way));
            work_.under_way.push_back(work_.size());
        }
        step.is_waiting = !step.is_under_way && before.empty() && shop_.jobs[step.job].done > 0;
        work_.before.append(before);
        work_.steps.push_back(step);
        return {work_.size() - 1};
    }

    /// Each of `lay_option(0)` to `lay_option(count - 1)` lays out one option, and returns its last steps.
    template <class LayOption>
    Steps add_branching(std::size_t count, const LayOption& lay_option) {
        if (count == 1) return lay_option(0);
        const std::size_t index = work_.branchings.size();
        work_.branchings.push_back({{work_.size()}});
        Steps last;
        for (std::size_t option = 0; option < count; ++option) {
            std::ranges::copy(lay_option(option), std::back_inserter(last));
            work_.branchings[index].bounds.push_back(work_.size());
        }
        return last;
    }

    Steps lay_choice(const Route& route, const Steps& before) {
        const ShopIndex first = cursor_;
        Steps last;
        // The option that is under way is the only one left.
        for (const Route& part : route.parts) {
            const ShopIndex from = cursor_;
            for_each_operation(part, [&](ShopIndex) { pass_operations(1); });
            if (running_ < from || running_ >= cursor_) continue;
            cursor_ = from;
            last = lay(part, before);
        }
        if (!last.empty()) return last;
        cursor_ = first;
        return add_branching(route.parts.size(),
                             [&](std::size_t option) { return lay(route.parts[option], before); });
    }

    /// Returns the steps with which `route` may end.
    Steps lay(const Route& route, const Steps& before) {
        if (std::uint32_t count = 0; is_plain_choice(route, count)) return add_step(count, before);
        if (route.kind == Route::Kind::choice) return lay_choice(route, before);
        Steps last = route.kind == Route::Kind::sequence ? before : Steps();
        work_.has_forks = work_.has_forks || route.kind == Route::Kind::parallel;
        for (const Route& part : route.parts) {
            if (route.kind == Route::Kind::sequence) last = lay(part, last);
            if (route.kind == Route::Kind::parallel)
                std::ranges::copy(lay(part, before), std::back_inserter(last));
        }
        return last;
    }

    /// Under a lot size, the executions of a job take turns in that many lanes.
    Steps lay_job(ShopIndex job, Time release, ShopIndex running) {
        throw_if_interrupted();
        const CompiledShop::Job& source = compiled_.jobs[job];
        model_ = {.release = source.has_begun ? 0 : std::max<Time>(release, 0),
                  .job = job,
                  .execution = static_cast<std::uint32_t>(work_.executions.size())};
        cursor_ = source.first_way;
        running_ = running;
        std::deque<Steps>& lanes = lanes_[job];
        Steps before;
        if (std::ssize(lanes) == source.lot_size) {
            before = std::move(lanes.front());
            lanes.pop_front();
        }
        Steps last = lay(compiled_.routes[job], before);
        if (source.lot_size < kUnlimited) lanes.push_back(last);
        std::ranges::copy(last, std::back_inserter(exits_[job]));
        return last;
    }

    void add_own_executions(ShopIndex job) {
        const CompiledShop::Job& source = compiled_.jobs[job];
        work_.orders.push_back({static_cast<double>(source.release),
                                source.due == kNever ? HUGE_VAL : static_cast<double>(source.due),
                                source.weight});
        if (source.first_step == kNoShopIndex) return;
        work_.orders.back().rounds = (source.executions + source.lot_size - 1) / source.lot_size;
        const std::optional<Timing>& arrivals = shop_.jobs[job].arrivals;
        const Time gap = arrivals ? work_.scale.ticks(mean_of(*arrivals)) : 0;
        Time release = source.release;
        for (std::int64_t count = 0; count < source.executions; ++count) {
            const StepId first = work_.size();
            release = std::min(release + gap, kNever);
            lay_job(job, release, count == 0 ? source.running : kNoShopIndex);
            work_.executions.push_back({first, work_.size()});
        }
    }

    void add_task_execution(ShopIndex task) {
        std::vector<ShopIndex> jobs = shop_.tasks[task].jobs;
        std::ranges::sort(jobs);
        jobs.erase(std::unique(jobs.begin(), jobs.end()), jobs.end());
        std::erase_if(jobs, [&](ShopIndex job) { return compiled_.jobs[job].first_step == kNoShopIndex; });
        const StepId first = work_.size();
        add_branching(jobs.size(), [&](std::size_t option) {
            return lay_job(jobs[option], compiled_.jobs[jobs[option]].release, kNoShopIndex);
        });
        work_.executions.push_back({first, work_.size(), task});
    }

    void finish() {
        std::vector<Steps> after(work_.size());
        double total = 0;
        for (StepId id = 0; id < work_.size(); ++id) {
            Step& step = work_.steps[id];
            const std::span<const StepId> before = work_.before[id];
            step.sole_before = before.empty() ? work_.size() : before[0];
            step.is_join = before.size() > 1;
            for (const StepId earlier : before) after[earlier].push_back(id);
            step.first_unit = work_.unit_slots;
            std::size_t most_units = 0;
            Time least = kNever;
            for (const Way& way : work_.ways_of(id)) {
                std::size_t units = 0;
                for (const Demand& demand : way.demands) units += demand.amount;
                most_units = std::max(most_units, units);
                least = std::min(least, way.work + way.setup);
            }
            work_.unit_slots += static_cast<std::uint32_t>(most_units);
            if (work_.unit_slots > 20 * kMaxPlannedSteps)
                throw InputError(
                    fmt::format("the shop's operations pass the limit of {} uses of a unit in a plan",
                                20 * kMaxPlannedSteps));
            total += static_cast<double>(least);
        }
        for (const Steps& later : after) work_.after.append(later);
        for (const Steps& last : exits_) work_.exits.append(last);
        work_.mean_length = std::max(total / std::max(work_.size(), 1U), 1.0);
        work_.joins_hold = !shop_.has_buffers;
    }

    const CompiledShop& compiled_;
    const Shop& shop_;
    bool counts_failures_;
    Workload work_;
    std::vector<WayId> first_ways_;                        // by compiled way, and then the end
    std::vector<std::set<std::uint32_t>> named_families_;  // by station
    std::map<std::tuple<std::uint32_t, std::uint32_t, Time, Time>, std::pair<std::uint32_t, std::uint32_t>>
        tables_;
    std::vector<std::deque<Steps>> lanes_;  // by job: the last steps of its latest executions
    std::vector<Steps> exits_;              // by job
    std::size_t arcs_ = 0;
    // Of the execution that is being laid out.
    Step model_;
    ShopIndex cursor_ = 0, running_ = kNoShopIndex;
};

}  // namespace

Workload lay_out(const CompiledShop& shop, Objective objective, bool counts_failures) {
    return WorkloadBuilder(shop, objective, counts_failures).build();
}

}  // namespace tokenrace::core::scheduling
