#include "engine/scheduling/dispatching.hpp"

#include <cmath>
#include <deque>
#include <queue>
#include <utility>

#include "engine/scheduling/traffic.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr std::uint64_t kTrialsOfWeights = 60;  // before any bias
constexpr double kChanceOfNewWeights = 0.5;     // and otherwise of new biases
constexpr double kLeastBiasStep = 0.5;
constexpr double kChanceOfAnotherBias = 0.6;

/// A station looks no further down its queue, so that time grows with the steps and not with their square.
constexpr std::size_t kMostCompared = 1000;

class StepDispatcher {
public:
    StepDispatcher(const Workload& work, const Sequence& routed, const PriorityRule& rule)
        : work_(&work),
          rule_(&rule),
          table_(work),
          made_{{}, routed.ways, routed.options},
          per_step_(1 / work.mean_length),
          tails_(work.size()),
          missing_(work.size()),
          is_placed_(work.size()),
          next_twins_(work.size(), kNone),
          queues_(work.stations.size()),
          backlogs_(work.stations.size()),
          wakes_(work.stations.size(), kAsleep) {
        if (work.can_block) traffic_.emplace(work, table_).clear(made_.ways);
        for (StepId id = work.size(); id-- > 0;) {
            missing_[id] = static_cast<std::uint32_t>(work.before[id].size());
            for (const StepId later : work.after[id]) {
                if (work.steps[later].job == work.steps[id].job)
                    tails_[id] = std::max(tails_[id], tails_[later] + length_of(later));
            }
        }
    }

    Candidate run(std::uint64_t& effort) {
        // The executions of a job are alike, so each joins the first queue only when the last has left it.
        std::vector<StepId> latest(work_->ways.size(), kNone);
        for (StepId id = 0; id < work_->size(); ++id) {
            const Step& step = work_->steps[id];
            if (missing_[id] > 0 || step.is_under_way) continue;
            const StepId twin = std::exchange(latest[step.first_way], id);
            twin == kNone ? arrivals_.emplace(step.release, id) : void(next_twins_[twin] = id);
        }
        for (const StepId id : work_->under_way) {
            if (!place(id, made_.ways[id])) return {};
        }
        while (!arrivals_.empty() || !alarms_.empty() || break_standstill()) {
            // A station sees a part coming a little ahead, and may wait for it.
            const auto foresight = static_cast<Time>(work_->mean_length);
            if (!arrivals_.empty() &&
                (alarms_.empty() || arrivals_.top().first <= alarms_.top().first + foresight)) {
                const StepId id = arrivals_.top().second;
                arrivals_.pop();
                enqueue(id);
                continue;
            }
            const auto [time, station] = alarms_.top();
            alarms_.pop();
            if (time != wakes_[station]) continue;
            wakes_[station] = kAsleep;
            serve(station, time);
            if (interrupted()) break;
        }
        effort += effort_ + 40 * std::uint64_t{work_->size()};
        if (made_.order.size() < work_->size()) return {};
        const Score score = Scorer(*work_)(table_.ends(), made_.ways);
        return {std::move(made_), score};
    }

private:
    static constexpr Time kAsleep = std::numeric_limits<Time>::max();
    struct Waiting {
        StepId id;
        double ready, base;
        double last_start;  // at which the job would be on time, under the rule's allowance for queues
        double last_chance;
        double length;
        std::uint32_t next_station;
    };
    template <class Key>
    using Soonest =
        std::priority_queue<std::pair<Time, Key>, std::vector<std::pair<Time, Key>>, std::greater<>>;

    [[nodiscard]] double weight(PriorityRule::Term term) const { return rule_->weights[term]; }
    [[nodiscard]] double length_of(StepId id) const {
        if (made_.ways[id] == kNone) return 0;
        const Way& way = work_->ways[made_.ways[id]];
        return static_cast<double>(way.work + way.setup);
    }
    /// The ways among which the dispatcher chooses.
    [[nodiscard]] std::pair<WayId, WayId> open_ways(StepId id) const {
        const Step& step = work_->steps[id];
        return traffic_ ? std::pair(made_.ways[id], made_.ways[id] + 1)
                        : std::pair(step.first_way, step.first_way + step.way_count);
    }

    void wake(std::uint32_t station, Time time) {
        if (time >= wakes_[station]) return;
        wakes_[station] = time;
        alarms_.emplace(time, station);
    }

    [[nodiscard]] Time free_at(std::uint32_t index) {
        const Station& station = work_->stations[index];
        if (station.unit_count == 0) return 0;
        return std::ranges::min(table_.units().subspan(station.first_unit, station.unit_count), {},
                                &UnitState::free)
            .free;
    }

    void enqueue(StepId id) {
        if (is_placed_[id] != 0) return;  // to break a standstill
        if (made_.ways[id] == kNone) return void(place(id, kNone));
        const Step& step = work_->steps[id];
        const Order& order = work_->orders[step.job];
        const bool has_dues = work_->objective == Objective::tardiness || work_->objective == Objective::late;
        const double far = 1e4 * work_->mean_length + static_cast<double>(step.release);
        const double due = has_dues && std::isfinite(order.due) ? order.due : has_dues ? far : 0;
        const auto own = static_cast<double>(work_->ways[made_.ways[id]].work);
        const Time ready = table_.released(id).start;
        Waiting entry{id,
                      static_cast<double>(ready),
                      rule_->biases.empty() ? 0 : rule_->biases[step.execution],
                      due - own - tails_[id] * (1 + weight(PriorityRule::queueing)),
                      due - own - tails_[id],
                      own,
                      kNone};
        entry.base += weight(PriorityRule::log_work) * std::log(own * per_step_ + 0.02) +
                      weight(PriorityRule::log_job_work) * std::log((own + tails_[id]) * per_step_ + 0.02) -
                      weight(PriorityRule::log_lightness) * std::log(has_dues ? order.weight + 1e-6 : 1) +
                      (weight(PriorityRule::tail) * tails_[id] + weight(PriorityRule::due) * due) * per_step_;
        for (const StepId later : work_->after[id]) {
            if (made_.ways[later] != kNone) entry.next_station = work_->ways[made_.ways[later]].station;
        }
        for (auto [way, last] = open_ways(id); way < last; ++way) {
            const std::uint32_t station = work_->ways[way].station;
            if (!queues_[station].empty() && queues_[station].back().id == id) continue;
            queues_[station].push_back(entry);
            backlogs_[station] += own * per_step_ / std::max(work_->stations[station].unit_count, 1U);
            wake(station, std::max(ready, free_at(station)));
        }
    }

    /// The best way of `id`, and its slot.
    std::pair<WayId, std::optional<Slot>> offer(StepId id) {
        effort_ += 8;
        if (traffic_) return {made_.ways[id], traffic_->offer(id)};
        std::pair<WayId, std::optional<Slot>> best{kNone, std::nullopt};
        double least = HUGE_VAL;
        for (auto [index, last] = open_ways(id); index < last; ++index, effort_ += 3) {
            const Way& way = work_->ways[index];
            const Slot slot = table_.offer(id, way);
            const double cost = static_cast<double>(slot.end) +
                                weight(PriorityRule::thrift) * static_cast<double>(way.work + slot.setup);
            if (cost < least) least = cost, best = {index, slot};
        }
        return best;
    }

    void serve(std::uint32_t station, Time now) {
        std::deque<Waiting>& queue = queues_[station];
        const Time open = work_->calendars[work_->stations[station].calendar].calendar().next_on(
            std::max(now, free_at(station)));
        if (open > now) return wake(station, open);
        const auto clock = static_cast<double>(now);
        double least = HUGE_VAL;
        StepId chosen = kNone;
        std::pair<WayId, Time> chosen_slot{kNone, 0};
        for (std::size_t at = 0, compared = 0;
             at < queue.size() && (compared < kMostCompared || chosen == kNone); ++compared) {
            const Waiting& entry = queue[at];
            effort_ += 2;
            if (is_placed_[entry.id] != 0) {
                backlogs_[station] -=
                    entry.length * per_step_ / std::max(work_->stations[station].unit_count, 1U);
                queue[at] = queue.front();
                queue.pop_front();
                continue;
            }
            ++at;
            double cost = entry.base +
                          weight(PriorityRule::slack) * std::max(entry.last_start - clock, 0.0) * per_step_ +
                          (clock > entry.last_chance ? weight(PriorityRule::hopeless) : 0);
            if (entry.next_station != kNone)
                cost += weight(PriorityRule::next_queue) * backlogs_[entry.next_station];
            if (cost + weight(PriorityRule::wait) * std::max(entry.ready - clock, 0.0) * per_step_ >= least)
                continue;
            const auto [way, slot] = offer(entry.id);
            if (!slot) continue;
            cost += (weight(PriorityRule::wait) * static_cast<double>(std::max<Time>(slot->start - now, 0)) +
                     weight(PriorityRule::setup) * static_cast<double>(slot->setup)) *
                    per_step_;
            if (cost >= least) continue;
            if (traffic_) effort_ += 4 * work_->stations.size();
            if (traffic_ && !traffic_->is_safe(entry.id)) continue;
            least = cost;
            chosen = entry.id;
            chosen_slot = {way, slot->start};
        }
        if (traffic_ && !queue.empty()) held_up_.push_back(station);
        if (chosen == kNone) return;
        if (chosen_slot.second > now && work_->ways[chosen_slot.first].station == station)
            return wake(station, chosen_slot.second);
        place(chosen, chosen_slot.first);
        wake(station, std::max(now, free_at(station)));
        for (const std::uint32_t other : held_up_) wake(other, std::max(now, free_at(other)));
        held_up_.clear();
    }

    /// When no step is known to be safe, one of a part that has begun may still lead on.
    bool break_standstill() {
        if (!traffic_ || made_.order.size() == work_->size()) return false;
        for (std::size_t at = made_.order.size(); at-- > 0;) {
            if (std::ranges::any_of(work_->after[made_.order[at]], [&](StepId id) { return force(id); }))
                return true;
        }
        for (StepId id = 0; id < work_->size(); ++id) {
            if (force(id)) return true;
        }
        return false;
    }

    bool force(StepId id) {
        ++effort_;
        if (is_placed_[id] != 0 || missing_[id] > 0 || !place(id, made_.ways[id])) return false;
        for (std::uint32_t station = 0; station < queues_.size(); ++station) wake(station, free_at(station));
        return true;
    }

    bool place(StepId id, WayId way) {
        made_.ways[id] = way;
        if (traffic_) {
            const std::optional<Slot> slot = traffic_->offer(id);
            if (!slot) return false;
            traffic_->place(id, *slot);
        } else {
            table_.append(id, way);
        }
        is_placed_[id] = 1;
        made_.order.push_back(id);
        if (const StepId twin = next_twins_[id]; twin != kNone)
            arrivals_.emplace(work_->steps[twin].release, twin);
        for (const StepId later : work_->after[id]) {
            if (--missing_[later] == 0) arrivals_.emplace(traffic_ ? 0 : table_.released(later).start, later);
        }
        return true;
    }

    const Workload* work_;
    const PriorityRule* rule_;
    Timetable table_;
    std::optional<Traffic> traffic_;
    Sequence made_;
    double per_step_;
    std::vector<double> tails_;
    std::vector<std::uint32_t> missing_;  // by step: those before it that are not placed
    std::vector<std::uint8_t> is_placed_;
    std::vector<StepId> next_twins_;           // by first step: the same step of the job's next execution
    std::vector<std::deque<Waiting>> queues_;  // by station; a placed step stays until it is next seen
    std::vector<double> backlogs_;
    std::vector<Time> wakes_;
    std::vector<std::uint32_t> held_up_;  // stations at which the next placing may free something
    Soonest<StepId> arrivals_;
    Soonest<std::uint32_t> alarms_;
    std::uint64_t effort_ = 0;
};

PriorityRule rule_of(std::initializer_list<std::pair<PriorityRule::Term, double>> terms) {
    PriorityRule rule;
    rule.weights[PriorityRule::wait] = 12;
    rule.weights[PriorityRule::setup] = 3;
    rule.weights[PriorityRule::thrift] = 0.25;
    for (const auto& [term, weight] : terms) rule.weights[term] = weight;
    return rule;
}

void vary(const Workload& work, bool is_early, PriorityRule& rule, MoveRng& rng) {
    // By term: a change that is worth trying on a weight of 0.
    constexpr std::array<double, PriorityRule::term_count> kSteps{0.4, 0.6, 0.4, 0.08, 0.03, 0.08,
                                                                  1.5, 1,   1,   0.04, 0.6,  0.5};
    if (is_early || rng.chance(kChanceOfNewWeights)) {
        do {
            const std::uint32_t term = rng.below(PriorityRule::term_count);
            double& weight = rule.weights[term];
            const double change = rng.wobble();
            weight = weight != 0 && rng.chance(0.6) ? weight * std::exp(1.5 * change)
                                                    : weight + kSteps[term] * change;
            if (term >= PriorityRule::setup) weight = std::abs(weight);
        } while (rng.chance(0.5));
        return;
    }
    rule.biases.resize(work.executions.size());
    const double size = std::pow(10.0, rng.share()) * kLeastBiasStep;
    do {
        const std::uint32_t execution = rng.below(work.executions.size());
        rule.biases[execution] += size * rng.wobble();
    } while (rng.chance(kChanceOfAnotherBias));
}

}  // namespace

std::vector<PriorityRule> first_rules(const Workload& work) {
    using enum PriorityRule::Term;
    if (work.objective == Objective::makespan) {
        return {rule_of({{tail, -1}, {wait, 20}}),
                rule_of({{tail, -0.3}, {log_work, 0.8}, {setup, 9}, {wait, 20}}),
                rule_of({{tail, -0.2}, {log_work, 0.3}, {next_queue, 0.2}, {setup, 10}}),
                rule_of({{log_job_work, -2}, {log_work, 1}, {next_queue, 0.05}})};
    }
    if (work.objective == Objective::flow) {
        return {rule_of({{log_work, 1}, {log_job_work, 1}, {next_queue, 0.05}}), rule_of({{log_job_work, 3}}),
                rule_of({{log_work, 0.3}, {tail, 0.03}, {setup, 1}, {wait, 6}}), rule_of({{log_work, 1}})};
    }
    // From a shop that is far behind to one that can meet its dates.
    const double lost = work.objective == Objective::late ? 6 : 0;
    return {
        rule_of({{log_work, 0.2},
                 {log_job_work, 0.6},
                 {log_lightness, 1.2},
                 {slack, 0.03},
                 {queueing, 3},
                 {hopeless, lost},
                 {wait, 18}}),
        rule_of({{log_work, 0.15},
                 {log_job_work, 0.4},
                 {log_lightness, 0.5},
                 {slack, 0.08},
                 {queueing, 1},
                 {hopeless, lost}}),
        rule_of(
            {{log_work, 1}, {log_lightness, 1}, {slack, 0.3}, {queueing, 1.5}, {hopeless, lost}, {wait, 6}}),
        rule_of({{due, 0.2}, {tail, -0.4}, {log_work, 0.5}, {hopeless, lost}})};
}

Candidate dispatch_steps(const Workload& work, const Sequence& routed, const PriorityRule& rule,
                         std::uint64_t& effort) {
    return StepDispatcher(work, routed, rule).run(effort);
}

std::uint64_t fit_rule(const Workload& work, const Stint& stint, MoveRng& rng, FittedRule& fitted) {
    std::uint64_t effort = 0;
    while (effort < stint.effort && stint.good_enough.beats(fitted.plan.score) && !stint.must_stop()) {
        PriorityRule rule = fitted.rule;
        vary(work, ++fitted.trials <= kTrialsOfWeights, rule, rng);
        Candidate plan = dispatch_steps(work, fitted.plan.sequence, rule, effort);
        if (plan.score.is_plan() && !fitted.plan.score.beats(plan.score))
            fitted = {std::move(rule), std::move(plan), fitted.trials};
    }
    return effort;
}

}  // namespace tokenrace::core::scheduling
