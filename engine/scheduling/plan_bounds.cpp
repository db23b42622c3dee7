#include "engine/scheduling/plan_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <queue>
#include <set>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr std::size_t kMostGroups = 32;  // of several stations
constexpr std::size_t kMostWeightLevels = 6;
constexpr std::size_t kThresholds = 12;

/// The work that some stations can do together, in ticks of one unit.
class Capacity {
public:
    Capacity(const Workload& work, std::span<const std::uint32_t> stations, Time quantum)
        : quantum_(quantum) {
        std::map<std::uint32_t, double> units;
        for (const std::uint32_t station : stations)
            units[work.stations[station].calendar] += work.stations[station].unit_count;
        for (const auto& [calendar, count] : units)
            parts_.emplace_back(&work.calendars[calendar].calendar(), count);
    }

    [[nodiscard]] double before(Time time) const {
        double sum = 0;
        for (const auto& [calendar, count] : parts_)
            sum += count * static_cast<double>(calendar->time_on(0, std::clamp<Time>(time, 0, kNever)));
        return sum;
    }

    /// No later than the first time by which it comes to `amount`.
    [[nodiscard]] Time time_for(double amount) const {
        amount *= 1 - 1e-13;  // sums of doubles may have rounded up
        Time low = 0;
        if (parts_.size() == 1) {
            const double each = std::min(std::ceil(amount / parts_[0].second), static_cast<double>(kNever));
            low = each > 0 ? parts_[0].first->end_of(0, static_cast<Time>(each)) : 0;
        }
        for (Time high = kNever; parts_.size() > 1 && low < high;) {
            const Time middle = low + (high - low) / 2;
            before(middle) < amount ? low = middle + 1 : high = middle;
        }
        return std::min((low + quantum_ - 1) / quantum_ * quantum_, kNever);
    }

private:
    Time quantum_;
    std::vector<std::pair<const WorkCalendar*, double>> parts_;
};

/// Work on a group of stations that cannot begin before `head`, and is followed by `tail`.
struct Load {
    Time head = kNever, tail = kNever;
    double work = 0;
    ShopIndex job = 0;
};

class Bounder {
public:
    explicit Bounder(const Workload& work)
        : work_(work),
          quantum_(time_quantum(work)),
          scopes_(work.size(), {0, work.size()}),
          heads_(work.size()),
          ends_(work.size()),
          tails_(work.size()),
          finishes_(work.orders.size(), -1),
          users_(work.stations.size()) {}

    Score bound() {
        for (const Branching& branching : work_.branchings) {
            for (std::uint32_t option = 0; option < branching.option_count(); ++option) {
                const std::pair scope(branching.bounds[option], branching.bounds[option + 1]);
                std::fill(scopes_.begin() + scope.first, scopes_.begin() + scope.second, scope);
            }
        }
        find_families();
        find_paths();
        if (makespan_ >= kNever) return {};
        find_first_setups();
        find_levels();
        for (const std::vector<std::uint32_t>& group : groups()) {
            if (!interrupted()) bound_on(group);
        }
        if (makespan_ >= kNever) return {};
        if (work_.objective == Objective::makespan) return {static_cast<double>(makespan_), makespan_};
        double value = 0;
        for (ShopIndex job = 0; job < finishes_.size(); ++job)
            value += finishes_[job] < 0 ? 0 : job_cost(work_, job, finishes_[job]);
        for (std::size_t level = 0; level < levels_.size(); ++level)
            value += (levels_[level] - (level > 0 ? levels_[level - 1] : 0)) * surpluses_[level];
        double most_made = 0;
        for (ShopIndex job = 0; job < finishes_.size(); ++job) most_made += work_.exits[job].empty() ? 0 : 1;
        return {work_.objective == Objective::flow ? value / most_made : value, makespan_};
    }

private:
    struct Family {
        StepId step = kNone;    // its only one on the station, if so
        ShopIndex job = kNone;  // likewise
        Load setup;             // the first, which is sure to come if `is_certain`
        bool is_certain = false;
    };

    [[nodiscard]] bool is_certain(StepId id) const {
        return scopes_[id] == std::pair<StepId, StepId>(0, work_.size());
    }

    void find_families() {
        for (StepId id = 0; id < work_.size() && work_.has_setups; ++id) {
            for (const Way& way : work_.ways_of(id)) {
                Family& family =
                    families_.try_emplace({way.station, way.family}, Family{id, work_.steps[id].job})
                        .first->second;
                if (family.step != id) family.step = kNone;
                if (family.job != work_.steps[id].job) family.job = kNone;
                // A unit takes the family also where it only helps, and without a set-up.
                for (const Demand& demand : way.demands) {
                    if (demand.resource != way.station) helped_.insert({demand.resource, way.family});
                }
            }
        }
    }

    void find_first_setups() {
        for (auto& entry : families_) entry.second.setup.work = HUGE_VAL;
        for (StepId id = 0; id < work_.size() && work_.has_setups; ++id) {
            const std::span<const Way> ways = work_.ways_of(id);
            for (const Way& way : ways) {
                Family& family = families_.at({way.station, way.family});
                Load& setup = family.setup;
                setup = {std::min(setup.head, heads_[id]), std::min(setup.tail, tails_[id]),
                         std::min(setup.work, static_cast<double>(first_setup(way))), family.job};
                family.is_certain =
                    family.is_certain || (is_certain(id) && ways.front().source == ways.back().source);
            }
        }
    }

    /// For the first of its family on the station.
    [[nodiscard]] Time first_setup(const Way& way) const {
        if (way.demands.empty() || work_.units[way.demands[0].first].family == way.family ||
            helped_.contains({way.station, way.family}))
            return 0;
        Time least = way.setup;
        for (const Changeover& changeover : work_.changeovers_of(way))
            least = std::min(least, changeover.time);
        return least;
    }

    [[nodiscard]] Time length(StepId id, const Way& way) const {
        const bool is_alone = work_.has_setups && families_.at({way.station, way.family}).step == id;
        return std::min(way.work + (is_alone ? first_setup(way) : 0), kNever);
    }

    [[nodiscard]] Time least_length(StepId id) const {
        Time least = kNever;
        for (const Way& way : work_.ways_of(id)) least = std::min(least, length(id, way));
        return least;
    }

    /// The greatest `value` of those of `steps` that are done whenever `id` is, or the least of the others.
    template <class Value>
    [[nodiscard]] Time combine(std::span<const StepId> steps, StepId id, std::uint32_t execution,
                               const Value& value) const {
        Time most = 0, least = -1;
        for (const StepId other : steps) {
            if (work_.steps[other].execution != execution) continue;
            if (id == kNone ? is_certain(other) : id >= scopes_[other].first && id < scopes_[other].second) {
                most = std::max(most, value(other));
            } else {
                least = least < 0 ? value(other) : std::min(least, value(other));
            }
        }
        return std::min(std::max(most, least), kNever);
    }

    void find_paths() {
        std::vector<Time> first_free;  // by station
        for (const Station& station : work_.stations) {
            const auto units = std::span(work_.units).subspan(station.first_unit, station.unit_count);
            first_free.push_back(units.empty() ? 0 : std::ranges::min(units, {}, &UnitState::free).free);
        }
        for (StepId id = 0; id < work_.size(); ++id) {
            const Step& step = work_.steps[id];
            const Time ready = std::max(step.release, combine(work_.before[id], id, step.execution,
                                                              [&](StepId other) { return ends_[other]; }));
            heads_[id] = ends_[id] = kNever;
            for (const Way& way : work_.ways_of(id)) {
                Time start = ready;
                for (const Demand& demand : way.demands) {
                    start = std::max(start, first_free[demand.resource]);
                    std::vector<StepId>& users = users_[demand.resource];
                    if (is_certain(id) && (users.empty() || users.back() != id)) users.push_back(id);
                }
                const WorkCalendar& calendar = work_.calendars[way.calendar].calendar();
                heads_[id] = std::min(heads_[id], calendar.next_on(start));
                ends_[id] = std::min(ends_[id], calendar.end_of(start, length(id, way)));
            }
        }
        const auto onward = [&](StepId other) { return least_length(other) + tails_[other]; };
        for (StepId id = work_.size(); id-- > 0;)
            tails_[id] = combine(work_.after[id], id, work_.steps[id].execution, onward);

        std::vector<Time> first_start(finishes_.size(), kNever), shortest(finishes_.size(), kNever);
        std::vector<StepId> last, first;
        for (std::uint32_t index = 0; index < work_.executions.size(); ++index) {
            const Execution& execution = work_.executions[index];
            const auto is_own = [&](StepId other) { return work_.steps[other].execution == index; };
            first.clear();
            last.clear();
            for (StepId id = execution.first; id < execution.last; ++id) {
                if (std::ranges::none_of(work_.before[id], is_own)) first.push_back(id);
                if (std::ranges::none_of(work_.after[id], is_own)) last.push_back(id);
            }
            const Time end = combine(last, kNone, index, [&](StepId other) { return ends_[other]; });
            makespan_ = std::max(makespan_, end);
            if (execution.task != kNoShopIndex) continue;
            const ShopIndex job = work_.steps[execution.first].job;
            finishes_[job] = std::max(finishes_[job], end);
            for (const StepId id : first) first_start[job] = std::min(first_start[job], heads_[id]);
            shortest[job] = std::min(shortest[job], combine(first, kNone, index, onward));
        }
        // Under a lot size, some executions must follow each other.
        for (ShopIndex job = 0; job < finishes_.size(); ++job) {
            if (finishes_[job] < 0) continue;
            const Time rounds = work_.orders[job].rounds;
            finishes_[job] = std::max(finishes_[job], shortest[job] > kNever / rounds
                                                          ? kNever
                                                          : first_start[job] + rounds * shortest[job]);
            makespan_ = std::max(makespan_, finishes_[job]);
        }
    }

    [[nodiscard]] double weight_of(ShopIndex job) const {
        return work_.objective == Objective::flow ? 1 : work_.orders[job].weight;
    }
    [[nodiscard]] double due_of(ShopIndex job) const {
        return work_.objective == Objective::flow ? work_.orders[job].release : work_.orders[job].due;
    }

    // A weighted sum is a sum of unweighted ones, each over the jobs from some weight up.
    void find_levels() {
        if (work_.objective == Objective::makespan) return;
        std::set<double> weights;
        for (ShopIndex job = 0; job < finishes_.size(); ++job) weights.insert(weight_of(job));
        weights.erase(0);
        const std::size_t stride = (weights.size() + kMostWeightLevels - 1) / kMostWeightLevels;
        std::size_t index = 0;
        for (const double weight : weights) {
            if (index++ % stride == 0) levels_.push_back(weight);
        }
        surpluses_.resize(levels_.size());
    }

    /// Each station; then those that are alternatives for some step, and all of these together.
    [[nodiscard]] std::vector<std::vector<std::uint32_t>> groups() const {
        std::map<std::set<std::uint32_t>, std::size_t> uses;
        std::set<std::uint32_t> all;
        for (StepId id = 0; id < work_.size(); ++id) {
            if (work_.steps[id].way_count == 1) continue;
            std::set<std::uint32_t> stations;
            for (const Way& way : work_.ways_of(id)) stations.insert(way.station);
            if (stations.size() == 1 ||
                stations.contains(static_cast<std::uint32_t>(work_.stations.size() - 1)))
                continue;
            all.insert(stations.begin(), stations.end());
            ++uses[stations];
        }
        if (!all.empty()) uses[all] = work_.size();
        std::vector<std::pair<std::set<std::uint32_t>, std::size_t>> ranked(uses.begin(), uses.end());
        std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.second; });
        ranked.resize(std::min(ranked.size(), kMostGroups));
        std::vector<std::vector<std::uint32_t>> found;
        for (std::uint32_t station = 0; station < work_.stations.size(); ++station) {
            if (!users_[station].empty() && work_.stations[station].unit_count > 0)
                found.push_back({station});
        }
        for (const auto& [stations, count] : ranked) found.emplace_back(stations.begin(), stations.end());
        return found;
    }

    void bound_on(const std::vector<std::uint32_t>& group) {
        std::vector<StepId> users;
        for (const std::uint32_t station : group)
            users.insert(users.end(), users_[station].begin(), users_[station].end());
        std::ranges::sort(users);
        users.erase(std::unique(users.begin(), users.end()), users.end());
        const auto amount_of = [&](const Way& way) {
            double amount = 0;
            for (const Demand& demand : way.demands)
                amount += std::ranges::binary_search(group, demand.resource) ? demand.amount : 0;
            return amount;
        };
        std::vector<Load> by_step;
        std::map<ShopIndex, Load> by_job;
        const auto add = [&](const Load& load) {
            by_step.push_back(load);
            if (load.job == kNone) return;
            Load& sum = by_job[load.job];
            sum = {std::min(sum.head, load.head), std::min(sum.tail, load.tail), sum.work + load.work,
                   load.job};
        };
        for (const StepId id : users) {
            double least = HUGE_VAL;
            for (const Way& way : work_.ways_of(id))
                least = std::min(least, amount_of(way) * static_cast<double>(length(id, way)));
            if (least > 0) add({heads_[id], tails_[id], least, work_.steps[id].job});
        }
        for (const std::uint32_t station : group) {
            for (auto at = families_.lower_bound({station, 0});
                 at != families_.end() && at->first.first == station; ++at) {
                const Family& family = at->second;
                if (family.step == kNone && family.is_certain && family.setup.work > 0) add(family.setup);
            }
        }
        if (by_step.empty()) return;
        const Capacity capacity(work_, group, quantum_);
        bound_makespan(capacity, by_step);
        for (std::size_t level = 0; level < levels_.size(); ++level) {
            std::vector<Load> loads;
            for (const auto& [job, load] : by_job) {
                if (weight_of(job) >= levels_[level] && std::isfinite(due_of(job)) && finishes_[job] >= 0)
                    loads.push_back(load);
            }
            const double surplus = work_.objective == Objective::late ? more_late(capacity, loads)
                                                                      : more_tardiness(capacity, loads);
            surpluses_[level] = std::max(surpluses_[level], surplus);
        }
    }

    // Carlier's bound: some of the work, between the least head and the least tail that it has.
    void bound_makespan(const Capacity& capacity, std::vector<Load>& loads) {
        std::vector<Time> heads;
        heads.reserve(loads.size());
        for (const Load& load : loads) heads.push_back(load.head);
        std::ranges::sort(heads);
        heads.erase(std::unique(heads.begin(), heads.end()), heads.end());
        std::ranges::sort(loads, std::greater(), &Load::tail);
        const std::size_t thresholds = loads.size() <= 100 ? loads.size() : kThresholds;
        const std::size_t stride = (loads.size() + thresholds - 1) / thresholds;
        for (std::size_t at = 0; at < heads.size(); at += (heads.size() + thresholds - 1) / thresholds) {
            double sum = capacity.before(heads[at]);
            Time tail = -1;
            for (std::size_t k = 0; k < loads.size(); ++k) {
                if (loads[k].head >= heads[at]) sum += loads[k].work, tail = loads[k].tail;
                if (tail >= 0 && (loads.size() - 1 - k) % stride == 0)
                    makespan_ = std::max(makespan_, capacity.time_for(sum) + tail);
            }
        }
    }

    // Chu's bound: the k-th job ends no sooner than under the shortest remaining time, and meets the k-th due
    // date. Returns what that adds to the jobs' tardiness each by itself.
    [[nodiscard]] double more_tardiness(const Capacity& capacity, std::vector<Load>& loads) const {
        std::vector<double> dues, alone;
        double surplus = 0;
        for (const Load& load : loads) {
            dues.push_back(due_of(load.job) - static_cast<double>(load.tail));
            alone.push_back(static_cast<double>(finishes_[load.job] - load.tail));
            surplus -= std::max(alone.back() - dues.back(), 0.0);
        }
        std::ranges::sort(dues);
        std::ranges::sort(alone);
        std::ranges::sort(loads, {}, &Load::head);
        std::priority_queue<double, std::vector<double>, std::greater<>> left;
        double clock = 0;
        for (std::size_t next = 0, ended = 0; ended < loads.size();) {
            const double arrival = next < loads.size() ? capacity.before(loads[next].head) : HUGE_VAL;
            if (left.empty() || arrival < clock + left.top()) {
                if (!left.empty()) {
                    const double rest = left.top() - (arrival - clock);
                    left.pop();
                    left.push(rest);
                }
                clock = arrival;
                left.push(loads[next++].work);
                continue;
            }
            clock += left.top();
            left.pop();
            surplus += std::max(
                std::max(static_cast<double>(capacity.time_for(clock)), alone[ended]) - dues[ended], 0.0);
            ++ended;
        }
        return surplus;
    }

    // Moore and Hodgson's count, for the jobs that could be on time each by itself.
    [[nodiscard]] double more_late(const Capacity& capacity, std::vector<Load>& loads) const {
        std::erase_if(loads, [&](const Load& load) {
            return static_cast<double>(finishes_[load.job]) > due_of(load.job);
        });
        if (loads.empty()) return 0;
        const auto deadline = [&](const Load& load) {
            return static_cast<Time>(due_of(load.job)) - load.tail;
        };
        std::ranges::sort(loads, {}, deadline);
        double clock = capacity.before(std::ranges::min(loads, {}, &Load::head).head);
        std::priority_queue<double> on_time;
        for (const Load& load : loads) {
            on_time.push(load.work);
            clock += load.work;
            if (clock * (1 - 1e-13) <= capacity.before(deadline(load))) continue;
            clock -= on_time.top();
            on_time.pop();
        }
        return static_cast<double>(loads.size() - on_time.size());
    }

    const Workload& work_;
    Time quantum_;
    std::vector<std::pair<StepId, StepId>> scopes_;  // by step: the innermost option that has it
    std::map<std::pair<std::uint32_t, std::uint32_t>, Family> families_;  // by station and family
    std::set<std::pair<std::uint32_t, std::uint32_t>> helped_;
    std::vector<Time> heads_, ends_, tails_;
    std::vector<Time> finishes_;              // by job; -1 if it may have nothing to do
    std::vector<std::vector<StepId>> users_;  // by station: the certain steps that may need it
    Time makespan_ = 0;
    std::vector<double> levels_, surpluses_;
};

}  // namespace

Score bound_score(const Workload& work) {
    return Bounder(work).bound();
}

Time time_quantum(const Workload& work) {
    Time quantum = 0;
    for (const Way& way : work.ways)
        quantum = way.calendar != 0 ? 1 : std::gcd(quantum, std::gcd(way.work, way.setup));
    for (const Changeover& changeover : work.changeovers) quantum = std::gcd(quantum, changeover.time);
    for (const Step& step : work.steps) quantum = std::gcd(quantum, step.release);
    for (const UnitState& unit : work.units) quantum = std::gcd(quantum, unit.free);
    return std::max<Time>(quantum, 1);
}

}  // namespace tokenrace::core::scheduling
