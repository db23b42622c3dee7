#include "engine/search/sequencing/operations.hpp"

#include <deque>
#include <map>

#include "engine/search/sequencing/steps.hpp"

namespace tokenrace::core::sequencing {
namespace {

constexpr std::size_t kMostFirings = 60'000;
constexpr std::size_t kMostModes = 2'000'000;
constexpr OperationId kNoOperation = std::numeric_limits<OperationId>::max();

/// Follows a plan's tokens, first in first out.
class PlanReader {
public:
    explicit PlanReader(const SearchSpace& space)
        : space_(&space), structure_(space.structure().get()), work_(find_work_steps(*structure_)) {
        for (PlaceId p = 0; p < space.net().place_count(); ++p)
            give({p, structure_->start()[p]}, kNoOperation, 0);
    }

    std::optional<RecognisedOperations> read(const Schedule& plan) {
        for (const Firing& firing : plan) {
            const std::size_t index = work_.step_of[firing.transition];
            const WorkStep& step = work_.steps[index];
            if (firing.transition == step.first) begin(index);
            if (firing.transition == step.last) end(index, firing.time);
        }
        RecognisedOperations result;
        Operations& operations = result.operations;
        operations.quantum = space_->quantum();
        operations.is_exact = is_fresh_ && has_fixed_flow(*structure_, work_) &&
                              space_->start().timed == fresh_state(space_->net(), structure_->start());
        const bool has_machines = !ready_.empty();
        std::vector<OperationId> previous(work_.groups.size(), kNoOperation);
        for (OperationId id = 0; id < done_.size() && operations.modes.item_count() < kMostModes; ++id) {
            add_modes(id, result);
            order_repeats(id, previous[work_.steps[done_[id].step].group], operations);
            result.arrangement.order.push_back(id);
        }
        if (!has_machines || operations.size() < done_.size()) return std::nullopt;
        link(operations);
        operations.ready = ready_;
        return result;
    }

private:
    struct Done {
        std::size_t step;
        MachineId machine = 0;  // if the step has one
        std::vector<OperationId> before;
        std::optional<Time> ends;  // for one that was under way at the start
    };
    struct Batch {
        OperationId maker;
        Tokens tokens;
    };

    void give(const Arc& arc, OperationId maker, Time time) {
        if (arc.weight == 0) return;
        if (!work_.is_machine[arc.place]) {
            batches_[arc.place].push_back({maker, arc.weight});
            return;
        }
        for (Tokens unit = 0; unit < std::min<Tokens>(arc.weight, 64); ++unit) {
            units_[arc.place].push_back(static_cast<MachineId>(ready_.size()));
            idle_[arc.place].push_back(static_cast<MachineId>(ready_.size()));
            ready_.push_back(time);
        }
    }

    void begin(std::size_t index) {
        const WorkStep& step = work_.steps[index];
        Done made{index};
        for (auto [p, wanted] : step.takes) {
            for (std::deque<Batch>& queue = batches_[p]; wanted > 0;) {
                const Tokens taken = std::min(wanted, queue.front().tokens);
                if (queue.front().maker != kNoOperation) made.before.push_back(queue.front().maker);
                wanted -= taken;
                if ((queue.front().tokens -= taken) == 0) queue.pop_front();
            }
        }
        if (step.machine != kNoMachinePlace) {
            if (idle_[step.machine].empty()) give({step.machine, 1}, kNoOperation, 0);
            made.machine = idle_[step.machine].front();
            idle_[step.machine].pop_front();
        }
        under_way_[index].push_back(static_cast<OperationId>(done_.size()));
        done_.push_back(std::move(made));
    }

    void end(std::size_t index, Time time) {
        const WorkStep& step = work_.steps[index];
        const Tokens at_start =
            step.first == step.last ? 0 : structure_->start()[space_->net().inputs(step.last)[0].place];
        auto id = static_cast<OperationId>(done_.size());
        if (ended_[index]++ < at_start) {
            is_fresh_ = false;
            done_.push_back({index, 0, {}, time});
            if (step.machine != kNoMachinePlace) give({step.machine, 1}, id, time);
        } else {
            id = under_way_[index].front();
            under_way_[index].pop_front();
            if (step.machine != kNoMachinePlace) idle_[step.machine].push_back(done_[id].machine);
        }
        for (const Arc& arc : step.gives) give(arc, id, time);
    }

    MachineId spare_machine() {
        ready_.push_back(0);
        return static_cast<MachineId>(ready_.size() - 1);
    }

    /// The units that could do `step`. A single server acts as a machine.
    std::vector<MachineId> machines_for(const WorkStep& step, Operations& operations) {
        const Net& net = space_->net();
        const bool is_capped =
            net.servers(step.first) != kUnlimitedServers || net.servers(step.last) != kUnlimitedServers;
        if (step.machine != kNoMachinePlace) {
            // With several tokens, more clocks than tokens can run on a timed start or a self-loop.
            if (units_[step.machine].size() > 1 && (is_capped || net.delay(step.first) > 0))
                operations.is_exact = false;
            return units_[step.machine];
        }
        if (!is_capped) return {spare_machine()};
        if (step.first != step.last || net.servers(step.first) > 1) operations.is_exact = false;
        const auto [server, is_new] = servers_.try_emplace(step.first);
        if (is_new) server->second = spare_machine();
        return {server->second};
    }

    void add_modes(OperationId id, RecognisedOperations& result) {
        const Done& done = done_[id];
        std::vector<Operations::Mode> modes;
        result.arrangement.modes.push_back(0);
        if (done.ends)
            modes.push_back({spare_machine(), *done.ends, kNoTransition, work_.steps[done.step].last});
        for (const std::size_t index : work_.groups[work_.steps[done.step].group]) {
            if (done.ends) break;
            const WorkStep& step = work_.steps[index];
            const bool is_pair = step.first != step.last;
            const Time start_delay = is_pair ? structure_->delay(step.first) : 0;
            for (const MachineId machine : machines_for(step, result.operations)) {
                if (index == done.step && (step.machine == kNoMachinePlace || machine == done.machine)) {
                    result.arrangement.modes.back() = static_cast<std::uint32_t>(modes.size());
                }
                modes.push_back({machine, start_delay + structure_->delay(step.last),
                                 is_pair ? step.first : kNoTransition, step.last, start_delay});
            }
        }
        result.operations.modes.append(modes);
    }

    // Like parts in one mode lose nothing by keeping their order. With several modes one could overtake.
    void order_repeats(OperationId id, OperationId& previous, Operations& operations) {
        if (previous != kNoOperation) {
            operations.has_repeats = true;
            const auto modes = operations.modes[id];
            if (modes.size() > 1) operations.is_exact = false;
            if (modes.size() == 1 && modes[0].machine == operations.modes[previous][0].machine) {
                done_[id].before.push_back(previous);
            }
        }
        previous = id;
    }

    void link(Operations& operations) {
        std::vector<std::vector<OperationId>> after(done_.size());
        for (OperationId id = 0; id < done_.size(); ++id) {
            std::vector<OperationId>& before = done_[id].before;
            std::ranges::sort(before);
            before.erase(std::unique(before.begin(), before.end()), before.end());
            operations.before.append(before);
            for (const OperationId earlier : before) after[earlier].push_back(id);
        }
        for (const std::vector<OperationId>& later : after) operations.after.append(later);
    }

    const SearchSpace* space_;
    const NetStructure* structure_;
    WorkSteps work_;
    std::vector<Done> done_;
    std::vector<Time> ready_;
    std::map<PlaceId, std::deque<Batch>> batches_;
    std::map<PlaceId, std::vector<MachineId>> units_;
    std::map<PlaceId, std::deque<MachineId>> idle_;
    std::map<TransitionId, MachineId> servers_;
    std::map<std::size_t, std::deque<OperationId>> under_way_;  // by step
    std::map<std::size_t, Tokens> ended_;                       // by step
    bool is_fresh_ = true;
};

}  // namespace

std::optional<RecognisedOperations> recognise_operations(const SearchSpace& space, const Schedule& plan) {
    if (plan.size() > kMostFirings) return std::nullopt;
    return PlanReader(space).read(plan);
}

std::vector<Time> start_times(const Operations& operations, const Arrangement& arrangement) {
    std::vector<Time> free_at = operations.ready;
    std::vector<Time> starts(operations.size());
    for (const OperationId id : arrangement.order) {
        const Operations::Mode& mode = operations.modes[id][arrangement.modes[id]];
        starts[id] = std::max(starts[id], free_at[mode.machine]);
        free_at[mode.machine] = starts[id] + mode.duration;
        for (const OperationId later : operations.after[id])
            starts[later] = std::max(starts[later], free_at[mode.machine]);
    }
    return starts;
}

std::vector<TransitionId> firing_order(const Operations& operations, const Arrangement& arrangement) {
    const std::vector<Time> starts = start_times(operations, arrangement);
    Schedule firings;
    for (const OperationId id : arrangement.order) {
        const Operations::Mode& mode = operations.modes[id][arrangement.modes[id]];
        if (mode.start != kNoTransition) firings.push_back({mode.start, starts[id] + mode.start_delay});
        firings.push_back({mode.finish, starts[id] + mode.duration});
    }
    std::ranges::stable_sort(firings, {}, &Firing::time);
    std::vector<TransitionId> order(firings.size());
    std::ranges::transform(firings, order.begin(), &Firing::transition);
    return order;
}

}  // namespace tokenrace::core::sequencing
