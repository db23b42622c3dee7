#include "engine/net/net.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "engine/net/check.hpp"
#include "engine/net/law.hpp"
#include "engine/net/marking_expressions.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Past this many entries, the remaining transitions count as affecting all others.
constexpr std::size_t kMostDependencies = std::size_t{1} << 24;

Role role_of(const Timing& timing) {
    switch (timing.law) {
        case Law::delay:
            return Role::controllable;
        case Law::exponential:
            return timing.parameters[0] > 0 ? Role::exponential : Role::absent;
        case Law::unknown:
            return Role::unknown;
        default:
            return Role::drawn;
    }
}

std::vector<Arc> incidence_column(const Transition& transition) {
    std::vector<Arc> column = transition.outputs;
    for (const Arc& arc : transition.inputs) column.push_back({arc.place, -arc.weight});
    std::ranges::sort(column, {}, &Arc::place);
    for (std::size_t i = 1; i < column.size(); ++i) {
        if (column[i].place == column[i - 1].place)
            column[i].weight += std::exchange(column[i - 1].weight, 0);
    }
    std::erase_if(column, [](const Arc& arc) { return arc.weight == 0; });
    return column;
}

void sort_unique(std::vector<TransitionId>& transitions) {
    std::ranges::sort(transitions);
    transitions.erase(std::unique(transitions.begin(), transitions.end()), transitions.end());
}

Net with_uncontrollables_as(const Net& net, Role role) {
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.uncontrollables()) {
        if (!net.model().transitions[t].expressions.rate.empty()) {
            throw InputError(
                fmt::format("'{}' has no mean delay, because its rate reads the marking", net.name(t)));
        }
        roles[t] = role;
    }
    return net.with_roles(std::move(roles));
}

}  // namespace

Net::Net(Model model) : model_(std::make_shared<const Model>(checked(std::move(model)))) {
    for (const Place& place : model_->places) initial_.push_back(place.tokens);
    goal_marking_.assign(initial_.size(), 0);
    for (const Arc& term : model_->goal.tokens) goal_marking_[term.place] = term.weight;
    all_.resize(model_->transitions.size());
    std::iota(all_.begin(), all_.end(), 0);
    compile_expressions();
    compile_arcs();
    compile_dependencies();
    compile_times();
    std::vector<Role> roles;
    for (const Transition& transition : model_->transitions) roles.push_back(role_of(transition.timing));
    assign_roles(std::move(roles));
}

Net Net::with_roles(std::vector<Role> roles) const {
    Net copy = *this;
    copy.assign_roles(std::move(roles));
    return copy;
}

void Net::compile_expressions() {
    if (first_expression(*model_).empty()) return;
    const PlaceIndex places = index_places(*model_);
    std::vector<std::shared_ptr<const TransitionExpressions>> compiled(all_.size());
    for (const TransitionId t : all_) {
        if (model_->transitions[t].expressions.empty()) continue;
        compiled[t] = std::make_shared<const TransitionExpressions>(*model_, t, places);
        has_variable_changes_ = has_variable_changes_ || compiled[t]->moves_tokens();
    }
    expressions_ = std::make_shared<const decltype(compiled)>(std::move(compiled));
}

void Net::compile_arcs() {
    for (const Transition& transition : model_->transitions) {
        inputs_.append(transition.inputs);
        outputs_.append(transition.outputs);
        reads_.append(transition.reads);
        inhibitors_.append(transition.inhibitors);
        changes_.append(incidence_column(transition));
        const bool lone_source = transition.inputs.empty() && transition.expressions.inputs.empty() &&
                                 transition.servers == kUnlimitedServers;
        servers_.push_back(lone_source ? 1 : transition.servers);
    }
    has_side_conditions_ = reads_.item_count() + inhibitors_.item_count() > 0 || has_expressions();
}

void Net::compile_dependencies() {
    std::vector<std::vector<TransitionId>> by_place(initial_.size());
    for (const TransitionId t : all_) {
        for (const auto arcs : {inputs(t), reads(t), inhibitors(t)}) {
            for (const Arc& arc : arcs) by_place[arc.place].push_back(t);
        }
        if (expressions(t) == nullptr) continue;
        for (const PlaceId p : expressions(t)->places_read()) by_place[p].push_back(t);
    }
    for (std::vector<TransitionId>& transitions : by_place) {
        sort_unique(transitions);
        watchers_.append(transitions);
    }
    std::size_t work = 0;
    for (const TransitionId t : all_) {
        std::vector<TransitionId> touched{t};
        const auto touch = [&](PlaceId p) {
            const auto watching = watchers(p);
            work += watching.size();
            if (work <= kMostDependencies) touched.insert(touched.end(), watching.begin(), watching.end());
        };
        for (const auto arcs : {inputs(t), outputs(t)}) {
            for (const Arc& arc : arcs) touch(arc.place);
        }
        if (expressions(t) != nullptr) std::ranges::for_each(expressions(t)->places_changed(), touch);
        if (work > kMostDependencies) touched.clear();
        sort_unique(touched);
        affected_.append(touched);
    }
}

void Net::compile_times() {
    std::vector<double> fixed;
    std::vector<double> means;
    const auto mean_wait = [&](TransitionId t) {
        const bool varies = expressions(t) != nullptr && expressions(t)->has_rate();
        return varies ? 1 / expressions(t)->typical_rate(initial_) : mean_of(model_->transitions[t].timing);
    };
    for (const TransitionId t : all_) {
        const Law law = model_->transitions[t].timing.law;
        (law == Law::delay || law == Law::constant ? fixed : means).push_back(mean_wait(t));
    }
    scale_ = TimeScale(fixed, means);
    for (const TransitionId t : all_) delays_.push_back(scale_.ticks(mean_wait(t)));
}

void Net::assign_roles(std::vector<Role> roles) {
    roles_ = std::move(roles);
    moves_.clear();
    uncontrollables_.clear();
    present_.clear();
    rates_.assign(roles_.size(), 0);
    Time divisor = 0;
    for (const TransitionId t : all_) {
        if (roles_[t] != Role::absent) present_.push_back(t);
        if (is_uncontrollable(t)) uncontrollables_.push_back(t);
        if (roles_[t] == Role::exponential) {
            rates_[t] = model_->transitions[t].timing.parameters[0] / scale_.ticks_per_unit();
        }
        if (is_move(t)) {
            moves_.push_back(t);
            divisor = std::gcd(divisor, delays_[t]);
        }
    }
    quantum_ = std::max<Time>(divisor, 1);
}

bool Net::side_conditions_hold(TransitionId t, MarkingView marking) const {
    const auto holds_weight = [&](const Arc& arc) { return marking[arc.place] >= arc.weight; };
    return std::ranges::all_of(reads_[t], holds_weight) && std::ranges::none_of(inhibitors_[t], holds_weight);
}

Tokens Net::limit_degree(TransitionId t, MarkingView marking, Tokens degree) const {
    if (!side_conditions_hold(t, marking)) return 0;
    const TransitionExpressions* own = expressions(t);
    if (own == nullptr) return degree;
    degree = own->limit_degree(degree, marking);
    return degree > 0 && own->rate(marking) == 0.0 ? 0 : degree;
}

double Net::hazard(TransitionId t, MarkingView marking) const {
    const TransitionExpressions* own = expressions(t);
    if (own == nullptr || !own->has_rate()) return rates_[t] * degree(t, marking);
    const Tokens by_arcs = midway_degree(t, marking);
    if (roles_[t] != Role::exponential || by_arcs == 0 || own->limit_degree(by_arcs, marking) == 0) return 0;
    return own->rate(marking).value_or(0) / scale_.ticks_per_unit();
}

double Net::weight(TransitionId t, MarkingView marking) const {
    return expressions(t) != nullptr ? expressions(t)->weight(marking) : model_->transitions[t].weight;
}

void Net::fire_with_expressions(TransitionId t, std::span<Tokens> marking) const {
    thread_local std::vector<Arc> changes;
    changes.clear();
    const TransitionExpressions* own = expressions(t);
    if (own != nullptr) own->append_inputs(marking, changes);
    changes.insert(changes.end(), changes_[t].begin(), changes_[t].end());
    if (own != nullptr) own->append_outputs(marking, changes);
    for (const Arc& change : changes) {
        Tokens& tokens = marking[change.place];
        if (__builtin_add_overflow(tokens, change.weight, &tokens)) throw_overflow(t, change.place);
    }
}

void Net::take_inputs(TransitionId t, std::span<Tokens> marking) const {
    if (const TransitionExpressions* own = expressions(t)) {
        thread_local std::vector<Arc> changes;
        changes.clear();
        own->append_inputs(marking, changes);
        for (const Arc& change : changes) marking[change.place] += change.weight;
    }
    for (const Arc& arc : inputs_[t]) marking[arc.place] -= arc.weight;
}

bool Net::any_enabled(std::span<const TransitionId> transitions, MarkingView marking) const {
    return std::ranges::any_of(transitions, [&](TransitionId t) { return enabled(t, marking); });
}

double Net::hazard(MarkingView marking) const {
    double total = 0;
    for (const TransitionId t : uncontrollables_) total += hazard(t, marking);
    return total;
}

void Net::throw_overflow(TransitionId t, PlaceId p) const {
    throw NoAnswer(fmt::format("token overflow: firing '{}' takes place '{}' past the limit of {} tokens",
                               name(t), place_name(p), kMaxTokens));
}

bool Net::is_goal(MarkingView marking) const {
    switch (goal_kind()) {
        case Goal::Kind::exactly:
            return std::ranges::equal(marking, goal_marking_);
        case Goal::Kind::at_least:
            return std::ranges::all_of(model_->goal.tokens,
                                       [&](const Arc& term) { return marking[term.place] >= term.weight; });
        case Goal::Kind::deadlock:
            return is_deadlock(marking);
        case Goal::Kind::none:
            break;
    }
    return false;
}

bool Net::satisfies_constraints(MarkingView marking) const {
    return std::ranges::all_of(model_->constraints, [&](const Constraint& constraint) {
        std::int64_t sum = 0;
        for (const Arc& term : constraint.terms) sum += std::int64_t{term.weight} * marking[term.place];
        return (sum <= constraint.bound || constraint.relation == Constraint::Relation::at_least) &&
               (sum >= constraint.bound || constraint.relation == Constraint::Relation::at_most);
    });
}

Net ideal_net(const Net& net) {
    return with_uncontrollables_as(net, Role::controllable);
}

Net awaiting_net(const Net& net) {
    return with_uncontrollables_as(net, Role::awaited);
}

void require_no_expressions(const Net& net, std::string_view user) {
    if (!net.has_expressions()) return;
    throw InputError(
        fmt::format("{} cannot handle an expression over the marking, such as {}. The controllers race and "
                    "tuned can, and so can measure",
                    user, first_expression(net.model())));
}

void require_marking_goal(const Net& net, std::string_view user) {
    if (net.goal_kind() == Goal::Kind::none) {
        throw InputError(fmt::format("{} needs a goal: add [goal] to the model, or pass --goal", user));
    }
    if (net.goal_kind() == Goal::Kind::deadlock) {
        throw InputError(fmt::format(
            "{} needs a goal marking; a deadlock goal has no cost, but the controllers race and tuned run it",
            user));
    }
    require_no_expressions(net, user);
}

}  // namespace tokenrace::core
