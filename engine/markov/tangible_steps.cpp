#include "engine/markov/tangible_steps.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "engine/net/law.hpp"
#include "engine/net/marking_expressions.hpp"
#include "engine/support/interrupt.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// The sequels of vanishing markings are forgotten when they hold this many entries.
constexpr std::size_t kMostCachedSequels = 4'000'000;

bool is_immediate(const Net& net, TransitionId t) {
    const Timing& timing = net.model().transitions[t].timing;
    return (timing.law == Law::delay || timing.law == Law::constant) && timing.parameters[0] == 0;
}

/// The higher fires first.
std::pair<bool, int> immediate_rank(const Net& net, TransitionId t) {
    return {!net.is_move(t), net.model().transitions[t].priority};
}

}  // namespace

std::string why_not_markovian(const Net& net) {
    for (const TransitionId t : net.present()) {
        if (net.role(t) == Role::exponential || net.role(t) == Role::withheld || is_immediate(net, t))
            continue;
        const Timing& timing = net.model().transitions[t].timing;
        if (!net.is_move(t)) return fmt::format("'{}' has the law {}", net.name(t), describe(timing));
        return fmt::format("'{}' has the delay {}", net.name(t), mean_of(timing));
    }
    return "";
}

TangibleSteps::TangibleSteps(const Net& net, const Arrival* arrival, std::size_t max_states)
    : net_(&net), arrival_(arrival), max_states_(max_states) {
    for (const TransitionId t : net.present()) {
        if (net.role(t) != Role::withheld)
            (net.role(t) == Role::exponential ? timed_ : immediate_).push_back(t);
    }
    std::ranges::stable_sort(immediate_, std::greater<>(),
                             [&](TransitionId t) { return immediate_rank(net, t); });
}

void TangibleSteps::start(const Visit& visit) {
    arrive(net_->initial_marking(), 1, visit);
}

void TangibleSteps::leave(const Marking& from, const Visit& visit) {
    firings_.clear();
    for (const TransitionId t : timed_) {
        const double rate = net_->hazard(t, from) * net_->scale().ticks_per_unit();
        if (rate == 0) continue;
        next_ = from;
        net_->fire(t, next_);
        arrive(next_, rate, visit);
    }
}

Arrival::Verdict TangibleSteps::verdict_at(const Marking& marking) const {
    return arrival_ != nullptr ? arrival_->at(*net_, marking) : Arrival::Verdict::open;
}

void TangibleSteps::arrive(const Marking& marking, double rate, const Visit& visit) {
    const Arrival::Verdict verdict = verdict_at(marking);
    if (verdict != Arrival::Verdict::open || !net_->any_enabled(immediate_, marking))
        return visit(marking, verdict, rate);
    if (cached_ > kMostCachedSequels) {
        resolved_.clear();
        exits_.clear();
        sequels_.clear();
        cached_ = 0;
    }
    StateId id = resolved_.find(packer_.clear().marking(marking).bytes());
    if (id == kNoState) {
        sequels_.push_back(resolve(marking));
        cached_ += 4 + sequels_.back().exits.size() + sequels_.back().firings.size();
        id = resolved_.insert(packer_.clear().marking(marking).bytes()).id;
    }
    for (const auto& [t, count] : sequels_[id].firings) firings_.emplace_back(t, rate * count);
    for (const auto& [exit, probability] : sequels_[id].exits) {
        Unpacker(exits_[exit]).marking(net_->place_count(), exit_);
        visit(exit_, verdict_at(exit_), rate * probability);
    }
}

/// The immediate transitions of the highest rank share by weight; if all their weights are 0, equally.
bool TangibleSteps::find_branches(const Marking& marking) {
    branches_.clear();
    double total = 0;
    for (const TransitionId t : immediate_) {
        if (!branches_.empty() && immediate_rank(*net_, t) < immediate_rank(*net_, branches_[0].transition))
            break;
        if (!net_->enabled(t, marking)) continue;
        branches_.push_back({t, net_->weight(t, marking)});
        total += branches_.back().probability;
    }
    for (Branch& branch : branches_)
        branch.probability =
            total > 0 ? branch.probability / total : 1 / static_cast<double>(branches_.size());
    std::erase_if(branches_, [](const Branch& branch) { return branch.probability == 0; });
    return !branches_.empty();
}

TangibleSteps::Sequel TangibleSteps::resolve(const Marking& root) {
    SparseRows steps;
    std::vector<bool> is_exit;
    std::vector<std::pair<Row, Branch>> taken;
    Marking marking;
    Marking after;
    local_.clear();
    local_.insert(packer_.clear().marking(root).bytes());
    for (Row id = 0; id < local_.size(); ++id) {
        throw_if_interrupted();
        Unpacker(local_[id]).marking(net_->place_count(), marking);
        is_exit.push_back(verdict_at(marking) != Arrival::Verdict::open || !find_branches(marking));
        if (is_exit.back()) branches_.clear();
        if (local_.exceeds(max_states_) && !branches_.empty()) {
            throw NoAnswer(fmt::format(
                "immediate transitions such as '{}' lead from {} to more than {} markings "
                "(--max-states) with no time passing",
                net_->name(branches_[0].transition), marking_in_words(net_->model(), root), max_states_));
        }
        for (const Branch& branch : branches_) {
            after = marking;
            net_->fire(branch.transition, after);
            steps.add(local_.insert(packer_.clear().marking(after).bytes()).id, branch.probability);
            taken.emplace_back(id, branch);
        }
        steps.end_row();
    }
    const std::vector<double> visits = count_visits(steps, is_exit);
    Sequel sequel;
    std::map<TransitionId, double> counts;
    for (const auto& [id, branch] : taken) counts[branch.transition] += visits[id] * branch.probability;
    sequel.firings.assign(counts.begin(), counts.end());
    for (Row id = 0; id < local_.size(); ++id) {
        if (is_exit[id]) sequel.exits.emplace_back(exits_.insert(local_[id]).id, visits[id]);
    }
    return sequel;
}

/// The mean number of visits to each marking of `local_`, from the first.
std::vector<double> TangibleSteps::count_visits(const SparseRows& steps, const std::vector<bool>& is_exit) {
    std::vector<double> visits(steps.size(), 0);
    std::vector<Row> waiting(steps.size(), 0);
    for (const Row to : steps.columns) ++waiting[to];
    std::vector<Row> ready(waiting[0] == 0 ? 1 : 0, 0);
    visits[0] = 1;
    for (std::size_t next = 0; next < ready.size(); ++next) {
        const Row from = ready[next];
        if (is_exit[from]) continue;
        if (steps.columns_of(from).empty()) refuse_trap({from});
        visits[from] /= steps.total(from);  // less than 1 if a firing changes nothing
        steps.for_each(from, [&](Row to, double probability) {
            visits[to] += visits[from] * probability;
            if (--waiting[to] == 0) ready.push_back(to);
        });
    }
    if (ready.size() == steps.size()) return visits;

    // There is a loop. With probabilities for rates, the mean time in a marking is the mean number of visits.
    const ClosedClasses classes(steps);
    std::vector<Row> trapped;
    for (Row id = 0; id < steps.size(); ++id) {
        if (classes.class_of[id] != kNoRow && !is_exit[id]) trapped.push_back(id);
    }
    if (!trapped.empty()) refuse_trap(trapped);
    const Absorption absorption = absorb({steps, {1}}, classes, 1e-12);
    for (Row id = 0; id < steps.size(); ++id)
        visits[id] =
            is_exit[id] ? absorption.chances[classes.class_of[id]].value : absorption.times.values[id];
    return visits;
}

void TangibleSteps::refuse_trap(const std::vector<Row>& members) {
    std::set<TransitionId> firing;
    Marking marking;
    for (std::size_t i = members.size(); i-- > 0;) {
        Unpacker(local_[members[i]]).marking(net_->place_count(), marking);
        find_branches(marking);
        for (const Branch& branch : branches_) firing.insert(branch.transition);
    }
    throw TimelessTrap(*net_, {firing.begin(), firing.end()}, marking);
}

}  // namespace tokenrace::core
