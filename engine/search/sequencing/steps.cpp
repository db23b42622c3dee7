#include "engine/search/sequencing/steps.hpp"

#include <map>

namespace tokenrace::core::sequencing {
namespace {

constexpr std::size_t kNoStep = std::numeric_limits<std::size_t>::max();
constexpr Tokens kMostMachineUnits = 32;

TransitionId finish_of(const NetStructure& structure, TransitionId t) {
    const Net& net = structure.net();
    if (net.outputs(t).size() != 1 || net.outputs(t)[0].weight != 1) return t;
    const PlaceId busy = net.outputs(t)[0].place;
    if (structure.producers(busy).size() != 1 || structure.consumers(busy).size() != 1) return t;
    const TransitionId finish = structure.consumers(busy)[0];
    return std::ranges::equal(net.inputs(finish), net.outputs(t)) ? finish : t;
}

void pair_moves(const NetStructure& structure, WorkSteps& work) {
    const Net& net = structure.net();
    work.step_of.assign(net.transition_count(), kNoStep);
    const auto add = [&](TransitionId first, TransitionId last) {
        work.step_of[first] = work.step_of[last] = work.steps.size();
        work.steps.push_back({first,
                              last,
                              kNoMachinePlace,
                              {net.inputs(first).begin(), net.inputs(first).end()},
                              {net.outputs(last).begin(), net.outputs(last).end()}});
    };
    for (const TransitionId t : structure.moves()) {
        const TransitionId finish = finish_of(structure, t);
        if (net.inputs(t).size() > 1 && work.step_of[t] == kNoStep && work.step_of[finish] == kNoStep)
            add(t, finish);
    }
    for (const TransitionId t : structure.moves()) {
        if (work.step_of[t] == kNoStep) add(t, t);
    }
}

// A step may borrow several places. Only the one with most work is then a machine, for all steps.
void choose_machines(const NetStructure& structure, WorkSteps& work) {
    const Net& net = structure.net();
    std::vector<bool> is_lent(net.place_count(), true);
    std::vector<std::vector<std::size_t>> borrowers(net.place_count());
    std::vector<double> load(net.place_count());
    for (std::size_t index = 0; index < work.steps.size(); ++index) {
        const WorkStep& step = work.steps[index];
        for (const auto& [p, weight] : step.takes) {
            if (weight != 1 || weight_on(step.gives, p) != 1) is_lent[p] = false;
            borrowers[p].push_back(index);
            load[p] += static_cast<double>(structure.delay(step.last)) / std::max(structure.start()[p], 1);
        }
    }
    std::vector<PlaceId> candidates;
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        if (is_lent[p] && !borrowers[p].empty() && structure.start()[p] <= kMostMachineUnits)
            candidates.push_back(p);
    }
    std::ranges::stable_sort(candidates, std::greater{}, [&](PlaceId p) { return load[p]; });
    work.is_machine.resize(net.place_count());
    for (const PlaceId p : candidates) {
        const auto has_machine = [&](std::size_t index) {
            return work.steps[index].machine != kNoMachinePlace;
        };
        if (std::ranges::any_of(borrowers[p], has_machine)) continue;
        work.is_machine[p] = true;
        for (const std::size_t index : borrowers[p]) {
            WorkStep& step = work.steps[index];
            step.machine = p;
            std::erase(step.takes, Arc{p, 1});
            std::erase(step.gives, Arc{p, 1});
        }
    }
}

void group_alternatives(WorkSteps& work) {
    std::map<std::vector<std::int64_t>, std::size_t> known;
    for (std::size_t index = 0; index < work.steps.size(); ++index) {
        WorkStep& step = work.steps[index];
        std::vector<std::int64_t> effect;
        for (const auto& [p, weight] : step.takes) effect.insert(effect.end(), {p, -weight});
        for (const auto& [p, weight] : step.gives) effect.insert(effect.end(), {p, weight});
        step.group = known.try_emplace(std::move(effect), known.size()).first->second;
        work.groups.resize(known.size());
        work.groups[step.group].push_back(index);
    }
}

}  // namespace

WorkSteps find_work_steps(const NetStructure& structure) {
    WorkSteps work;
    pair_moves(structure, work);
    choose_machines(structure, work);
    group_alternatives(work);
    return work;
}

bool has_fixed_flow(const NetStructure& structure, const WorkSteps& work) {
    const Net& net = structure.net();
    if (!net.model().constraints.empty()) return false;
    for (const TransitionId t : structure.moves()) {
        if (!net.reads(t).empty() || !net.inhibitors(t).empty()) return false;
    }
    std::vector<std::size_t> taker(net.place_count(), kNoStep);
    std::vector<std::size_t> giver(net.place_count(), kNoStep);
    const auto is_sole = [](std::size_t& known, std::size_t group) {
        if (known == kNoStep) known = group;
        return known == group;
    };
    for (const WorkStep& step : work.steps) {
        if (step.first != step.last && !structure.must_drain(net.inputs(step.last)[0].place)) return false;
        for (const Arc& arc : step.takes) {
            if (!is_sole(taker[arc.place], step.group)) return false;
        }
        for (const Arc& arc : step.gives) {
            if (work.is_machine[arc.place]) return false;
            if (!structure.consumers(arc.place).empty() && !is_sole(giver[arc.place], step.group))
                return false;
        }
    }
    // A group's count is fixed by a place that must drain and is filled a fixed number of times.
    std::vector<bool> is_fixed(work.groups.size());
    for (const TransitionId t : structure.moves()) {
        const WorkStep& step = work.steps[work.step_of[t]];
        for (const Arc& arc : step.takes) {
            const std::size_t source = giver[arc.place];
            if (structure.must_drain(arc.place) && (source == kNoStep || is_fixed[source]))
                is_fixed[step.group] = true;
        }
    }
    return std::ranges::find(is_fixed, false) == is_fixed.end();
}

}  // namespace tokenrace::core::sequencing
