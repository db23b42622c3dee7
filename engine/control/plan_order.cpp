#include "engine/control/plan_order.hpp"

#include <utility>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

using Step = PlanOrder::Step;

/// Something that steps contend for. Those that only look at it need no order among themselves.
class Contention {
public:
    void look(Step step, std::vector<Step>& before) {
        if (last_change_ != PlanOrder::kNoStep) before.push_back(last_change_);
        looks_.push_back(step);
    }
    void change(Step step, std::vector<Step>& before) {
        if (last_change_ != PlanOrder::kNoStep) before.push_back(last_change_);
        before.insert(before.end(), looks_.begin(), looks_.end());
        looks_.clear();
        last_change_ = step;
    }

private:
    Step last_change_ = PlanOrder::kNoStep;
    std::vector<Step> looks_;
};

bool changes_sum(std::span<const Arc> changes, const Constraint& constraint) {
    std::int64_t total = 0;
    for (const Arc& change : changes) {
        const auto term = std::ranges::lower_bound(constraint.terms, change.place, {}, &Arc::place);
        if (term != constraint.terms.end() && term->place == change.place)
            total += std::int64_t{term->weight} * change.weight;
    }
    return total != 0;
}

}  // namespace

PlanOrder::PlanOrder(const Net& net, const Schedule& plan, Ordering ordering)
    : slots_(net.transition_count(), kNoStep) {
    std::vector<bool> inhibits(net.place_count());
    for (const Firing& firing : plan) {
        for (const Arc& arc : net.inhibitors(firing.transition)) inhibits[arc.place] = true;
    }
    const std::vector<Constraint>& constraints = net.model().constraints;
    std::vector<Contention> tokens(net.place_count());
    std::vector<Contention> vacancies(net.place_count());
    std::vector<Contention> sums(constraints.size());
    std::vector<Step> before;
    for (Step step = 0; step < plan.size(); ++step) {
        const TransitionId t = plan[step].transition;
        if (slots_[t] == kNoStep) {
            slots_[t] = static_cast<std::uint32_t>(steps_by_slot_.size());
            steps_by_slot_.emplace_back();
        }
        std::vector<Step>& alike = steps_by_slot_[slots_[t]];
        before.clear();
        if (!alike.empty()) before.push_back(alike.back());
        if (ordering == Ordering::total && step > 0) before.push_back(step - 1);
        steps_.push_back({t, slots_[t], static_cast<std::uint32_t>(alike.size())});
        alike.push_back(step);

        for (const Arc& arc : net.reads(t)) tokens[arc.place].look(step, before);
        for (const Arc& arc : net.inputs(t)) tokens[arc.place].change(step, before);
        for (const Arc& arc : net.inhibitors(t)) vacancies[arc.place].look(step, before);
        for (const Arc& arc : net.changes(t)) {
            if (arc.weight < 0) continue;
            if (inhibits[arc.place]) vacancies[arc.place].change(step, before);
            if (ordering == Ordering::with_producers && net.watchers(arc.place).size() > 1)
                tokens[arc.place].change(step, before);
        }
        for (std::size_t i = 0; i < constraints.size(); ++i) {
            if (changes_sum(net.changes(t), constraints[i])) sums[i].change(step, before);
        }
        std::erase(before, step);
        std::ranges::sort(before);
        before.erase(std::unique(before.begin(), before.end()), before.end());
        predecessors_.append(before);
    }
}

PlanOrder::Step PlanOrder::next_step(TransitionId t, Progress progress, std::size_t skipped) const {
    if (slots_[t] == kNoStep) return kNoStep;
    const std::vector<Step>& alike = steps_by_slot_[slots_[t]];
    const std::size_t rank = static_cast<std::size_t>(progress[slots_[t]]) + skipped;
    return rank < alike.size() ? alike[rank] : kNoStep;
}

Schedule retimed_plan(const Net& net, MarkingView start, const Schedule& plan, Ordering ordering) {
    const Net timed = awaiting_net(net);
    const PlanOrder order(timed, plan, ordering);
    std::vector<std::int64_t> progress(order.progress_size());
    Calendar calendar(timed);
    TimedState state = fresh_state(timed, start);
    TimedState next;
    Schedule schedule;
    while (schedule.size() < plan.size()) {
        throw_if_interrupted();
        std::pair first{kNever, PlanOrder::kNoStep};
        state.for_each_move([&](TransitionId t, Time wait) {
            const Step step = order.next_step(t, progress);
            if (step != PlanOrder::kNoStep && order.permits(step, progress))
                first = std::min(first, {wait, step});
        });
        const auto [wait, step] = first;
        if (makespan(schedule) + wait >= kNever) throw NoAnswer("the plan runs past the limit on time");
        order.mark_done(step, progress);
        schedule.push_back({order.transition(step), makespan(schedule) + wait});
        calendar.fire(state, order.transition(step), wait, next);
        std::swap(state, next);
    }
    return schedule;
}

Ordering loosest_ordering(const Net& net, MarkingView start, const Schedule& plan) {
    const auto length = [&](Ordering ordering) { return makespan(retimed_plan(net, start, plan, ordering)); };
    const Time own = length(Ordering::total);
    if (length(Ordering::shared_places) <= own) return Ordering::shared_places;
    return length(Ordering::with_producers) <= own ? Ordering::with_producers : Ordering::total;
}

Schedule transferred_plan(const Schedule& plan, const Net& from, const Net& to) {
    return retimed_plan(to, to.initial_marking(), plan, loosest_ordering(from, from.initial_marking(), plan));
}

}  // namespace tokenrace::core
