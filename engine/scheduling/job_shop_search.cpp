#include "engine/scheduling/job_shop_search.hpp"

#include "engine/scheduling/decoder.hpp"
#include "engine/scheduling/plan_bounds.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr std::uint32_t kMostWaysOfStep = 32;

using sequencing::OperationId;
using sequencing::Operations;

}  // namespace

std::unique_ptr<JobShopSearch> JobShopSearch::make(const Workload& work, const Sequence& start) {
    if (work.objective != Objective::makespan || work.can_block || work.has_setups ||
        !work.branchings.empty())
        return nullptr;
    double total = 0;  // no arrangement may overflow
    for (StepId id = 0; id < work.size(); ++id) {
        std::uint32_t modes = 0;
        for (const Way& way : work.ways_of(id)) {
            if (way.calendar != 0 || way.demands.size() > 1 ||
                (!way.demands.empty() && way.demands[0].amount > 1))
                return nullptr;
            modes += way.demands.empty() ? 1 : way.demands[0].count;
            total += static_cast<double>(way.work + way.setup + work.steps[id].release);
        }
        if (modes > kMostWaysOfStep) return nullptr;
    }
    for (const UnitState& unit : work.units) total += static_cast<double>(unit.free);
    return total < static_cast<double>(kNever) / 2 ? std::make_unique<JobShopSearch>(work, start) : nullptr;
}

JobShopSearch::JobShopSearch(const Workload& work, const Sequence& start) : work_(&work) {
    Sequence sequence = start;
    const std::unique_ptr<Decoder> decoder = Decoder::make(work, Scorer(work));
    decoder->load(sequence);

    sequencing::RecognisedOperations shop;
    Operations& operations = shop.operations;
    for (const UnitState& unit : work.units) operations.ready.push_back(unit.free);
    const auto own_machine = [&] {
        operations.ready.push_back(0);
        return static_cast<sequencing::MachineId>(operations.ready.size() - 1);
    };
    std::vector<std::vector<OperationId>> after;
    const auto add = [&](StepId id, std::span<const Operations::Mode> modes, std::span<const WayId> ways,
                         std::uint32_t mode, std::span<const OperationId> before) {
        for (const OperationId earlier : before) after[earlier].push_back(operations.size());
        if (id == kNone) shop.arrangement.order.push_back(operations.size());
        shop.arrangement.modes.push_back(mode);
        operations.modes.append(modes);
        operations.before.append(before);
        after.emplace_back();
        ways_.append(ways);
        steps_.push_back(id);
        return operations.size() - 1;
    };
    operations.is_exact = true;
    std::vector<OperationId> operation_of(work.size());
    for (StepId id = 0; id < work.size(); ++id) {
        const Step& step = work.steps[id];
        std::vector<OperationId> before;
        bool is_entry = true;
        for (const StepId earlier : work.before[id]) {
            before.push_back(operation_of[earlier]);
            // The lanes of a lot size are one choice among several.
            (work.steps[earlier].execution == step.execution ? is_entry : operations.is_exact) = false;
        }
        if (is_entry && step.release > 0)
            before.push_back(add(kNone, {{{own_machine(), step.release}}}, {}, 0, {}));
        std::vector<Operations::Mode> modes;
        std::vector<WayId> ways;
        std::uint32_t mode = 0;
        if (step.is_under_way) {
            for (const UnitIndex unit : decoder->units(id))
                operations.ready[unit] = std::max(operations.ready[unit], decoder->ends()[id]);
            modes.push_back({own_machine(), decoder->ends()[id]});
            ways.push_back(step.first_way);
        }
        for (WayId index = step.first_way; index < step.first_way + step.way_count && !step.is_under_way;
             ++index) {
            const Way& way = work.ways[index];
            const Demand demand = way.demands.empty() ? Demand{own_machine()} : way.demands[0];
            for (UnitIndex unit = demand.first; unit < demand.first + demand.count; ++unit) {
                if (index == sequence.ways[id] && (way.demands.empty() || unit == decoder->units(id)[0]))
                    mode = static_cast<std::uint32_t>(modes.size());
                modes.push_back({unit, way.work + way.setup});
                ways.push_back(index);
            }
        }
        operation_of[id] = add(id, modes, ways, mode, before);
    }
    for (const std::vector<OperationId>& later : after) operations.after.append(later);
    for (const StepId id : sequence.order) shop.arrangement.order.push_back(operation_of[id]);
    operations.quantum = time_quantum(work);
    sequencer_.emplace(nullptr, std::move(shop));
}

std::uint64_t JobShopSearch::advance(std::uint64_t wanted, std::uint64_t most, const SearchBudget& budget,
                                     Candidate& best, Time& floor) {
    if (!sequencer_) return 0;
    const std::uint64_t effort_of_move = 200 + steps_.size();
    const SearchResult found =
        sequencer_->advance(wanted / effort_of_move + 1, most / effort_of_move, floor, budget);
    floor = std::max(floor, found.lower_bound);

    // In the order of their starts, steps get units of a pool no later than the arrangement has them.
    const sequencing::Arrangement& arrangement = sequencer_->best();
    const std::vector<Time> starts = start_times(sequencer_->operations(), arrangement);
    std::vector<OperationId> order = arrangement.order;
    std::ranges::stable_sort(order, {}, [&](OperationId id) {
        return std::pair(starts[id],
                         starts[id] + sequencer_->operations().modes[id][arrangement.modes[id]].duration);
    });
    Sequence sequence{work_->under_way, best.sequence.ways};
    for (const OperationId id : order) {
        if (steps_[id] == kNone || work_->steps[steps_[id]].is_under_way) continue;
        sequence.order.push_back(steps_[id]);
        sequence.ways[steps_[id]] = ways_[id][arrangement.modes[id]];
    }
    const Score score = Decoder::make(*work_, Scorer(*work_))->load(sequence);
    if (score.beats(best.score)) best = {std::move(sequence), score};
    return found.work * effort_of_move;
}

}  // namespace tokenrace::core::scheduling
