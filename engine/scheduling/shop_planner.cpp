#include "engine/scheduling/shop_planner.hpp"

#include <map>
#include <utility>

#include "engine/scheduling/decoder.hpp"
#include "engine/scheduling/lay_out.hpp"
#include "engine/scheduling/plan_search.hpp"
#include "engine/scheduling/traffic.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

using namespace scheduling;

/// By step: when its part gives back its units, if it takes a free place in the buffer as soon as it can keep
/// one.
std::vector<Time> prompt_leaves(const Workload& work, const Decoder& decoder, const Sequence& sequence) {
    std::vector<Time> leaves(work.size());
    for (StepId id = 0; id < work.size(); ++id)
        leaves[id] = sequence.ways[id] == kNone ? 0 : decoder.leaves(id);
    if (!work.can_block) return leaves;
    Timetable table(work);
    Traffic traffic(work, table);
    traffic.clear(sequence.ways);
    // By station: the parts in its buffer, from each time on.
    std::vector<std::map<Time, std::uint32_t>> counts(work.stations.size(), {{0, 0}});
    const auto occupy = [&](StepId next, Time from, Time to) {
        std::map<Time, std::uint32_t>& count = counts[work.ways[sequence.ways[next]].station];
        if (from >= to) return;
        const auto split = [&](Time time) {
            return count.emplace(time, std::prev(count.upper_bound(time))->second).first;
        };
        for (auto last = split(to), at = split(from); at != last; ++at) ++at->second;
    };
    std::vector<StepId> blocked;
    for (const StepId id : sequence.order) {
        if (sequence.ways[id] == kNone) continue;
        if (work.steps[id].is_waiting) occupy(id, 0, decoder.slot(id).start);
        if (traffic.onward(id) == kNone || decoder.units(id).empty()) continue;
        occupy(traffic.onward(id), leaves[id], decoder.slot(traffic.onward(id)).start);
        if (leaves[id] > decoder.ends()[id]) blocked.push_back(id);
    }
    std::ranges::stable_sort(blocked, {}, [&](StepId id) { return decoder.ends()[id]; });
    for (const StepId id : blocked) {
        const std::uint32_t station = work.ways[sequence.ways[traffic.onward(id)]].station;
        Time from = leaves[id];
        for (auto at = counts[station].lower_bound(from);
             from > decoder.ends()[id] && (--at)->second < work.stations[station].places;)
            from = std::max(at->first, decoder.ends()[id]);
        occupy(traffic.onward(id), from, std::exchange(leaves[id], from));
    }
    return leaves;
}

void add_planned_operations(const CompiledShop& shop, const Workload& work, Sequence& sequence,
                            ShopPlan& plan) {
    const std::unique_ptr<Decoder> decoder = Decoder::make(work, Scorer(work));
    decoder->load(sequence);
    const std::vector<Time> leaves = prompt_leaves(work, *decoder, sequence);
    std::vector<std::uint32_t> numbers(work.executions.size()), counts(work.orders.size());
    for (std::size_t index = 0; index < numbers.size(); ++index) {
        StepId first = work.executions[index].first;
        while (sequence.ways[first] == kNone) ++first;
        numbers[index] = counts[work.steps[first].job]++;
    }
    std::ranges::stable_sort(sequence.order, {}, [&](StepId id) { return decoder->slot(id).start; });
    const TimeScale& scale = work.scale;
    for (const StepId id : sequence.order) {
        if (sequence.ways[id] == kNone) continue;
        const Step& step = work.steps[id];
        const Way& way = work.ways[sequence.ways[id]];
        const Slot& slot = decoder->slot(id);
        const WorkCalendar& calendar = shop.calendars[way.calendar];
        const Time work_start =
            way.work == 0 ? slot.end : calendar.next_on(calendar.end_of(slot.start, slot.setup));
        plan.operations.push_back({step.job,
                                   work.executions[step.execution].task,
                                   numbers[step.execution],
                                   shop.ways[way.source].operation,
                                   way.source,
                                   {decoder->units(id).begin(), decoder->units(id).end()},
                                   step.is_under_way,
                                   scale.units(slot.start),
                                   scale.units(slot.setup),
                                   scale.units(work_start),
                                   scale.units(slot.end),
                                   scale.units(leaves[id])});
    }
}

std::string why_no_shop_plan(const Workload& work, const SearchOutcome& found) {
    const bool closes = std::ranges::any_of(work.calendars, &OpenHours::closes_for_good);
    const std::string late = closes ? "a resource closes for good" : "the longest time that a plan can hold";
    if (!found.bound.is_plan()) return "no plan gets all the work done before " + late;
    if (!found.best.sequence.order.empty())
        return "the search found no plan that gets all the work done before " + late;
    return "the search found no plan that avoids a deadlock, in which parts hold the resources that they "
           "wait for. A "
           "larger 'buffer' may help";
}

}  // namespace

ShopPlan plan_shop(const CompiledShop& shop, const ShopPlanOptions& options) {
    const Workload work = lay_out(shop, options.objective, options.counts_failures);
    ShopPlan plan;
    if (work.steps.empty()) return plan;
    SearchOutcome found = search_sequences(work, options);
    if (!found.best.score.is_plan()) {
        throw_if_interrupted();
        throw NoAnswer(why_no_shop_plan(work, found));
    }
    add_planned_operations(shop, work, found.best.sequence, plan);
    for (const Repair& repair : work.repairs) {
        if (repair.end < kNever)
            plan.repairs.push_back(
                {repair.unit, repair.crew, work.scale.units(repair.start), work.scale.units(repair.end)});
    }
    const double ticks = options.objective == Objective::late ? 1 : work.scale.ticks_per_unit();
    const Score& score = found.best.score;
    plan.value = score.value / ticks;
    plan.lower_bound =
        Score::is_less(found.bound.value, score.value) || Score::is_less(score.value, found.bound.value)
            ? found.bound.value / ticks
            : plan.value;
    plan.makespan = work.scale.units(score.makespan);
    plan.makespan_bound = work.scale.units(found.bound.makespan);
    plan.work = found.work;
    plan.stop = found.stop;
    return plan;
}

}  // namespace tokenrace::core
