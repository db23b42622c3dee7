#include "sim/rare/guides/condition.hpp"

#include "engine/bounds/integer_program.hpp"

namespace tokenrace::core {
namespace {

using Terms = std::span<const Term>;

constexpr std::size_t kMostAlternatives = 64;
constexpr std::size_t kLargestEquation = 400;

/// Splits the operands of the binary operator that ends `terms`.
std::pair<Terms, Terms> operands_of(Terms terms) {
    std::size_t start = terms.size() - 1;
    for (int missing = 1; missing > 0;) missing += operand_count(terms[--start].op) - 1;
    return {terms.first(start), terms.subspan(start, terms.size() - 1 - start)};
}

Condition comparison(Condition::Kind kind, Terms left, Terms right) {
    std::vector<Term> gap(left.begin(), left.end());
    gap.insert(gap.end(), right.begin(), right.end());
    gap.push_back({Operator::subtract});
    return {kind, {}, Expression(std::move(gap))};
}

Condition take_apart(Terms terms, bool negated) {
    using Kind = Condition::Kind;
    const Operator op = terms.back().op;
    if (op == Operator::logical_not) return take_apart(terms.first(terms.size() - 1), !negated);
    if (op < Operator::less || op > Operator::logical_or)
        return comparison(negated ? Kind::equal : Kind::unequal, terms, std::array<Term, 1>{});
    const auto [left, right] = operands_of(terms);
    if (op == Operator::logical_and || op == Operator::logical_or) {
        Condition whole{(op == Operator::logical_and) != negated ? Kind::all : Kind::any};
        for (const Terms side : {left, right}) {
            Condition part = take_apart(side, negated);
            if (part.kind != whole.kind) part = {whole.kind, {part}};
            whole.parts.insert(whole.parts.end(), part.parts.begin(), part.parts.end());
        }
        return whole;
    }
    if (op == Operator::equal || op == Operator::unequal)
        return comparison((op == Operator::equal) != negated ? Kind::equal : Kind::unequal, left, right);
    const Kind kind =
        (op == Operator::less || op == Operator::greater) != negated ? Kind::below : Kind::at_most;
    return (op == Operator::less || op == Operator::at_most) != negated ? comparison(kind, left, right)
                                                                        : comparison(kind, right, left);
}

/// A whole factor for each place, and then the constant; nothing if the expression is not of that form.
std::optional<std::vector<double>> linear_form(Terms terms, PlaceId places) {
    const Term& last = terms.back();
    std::vector<double> form(places + 1);
    if (last.op == Operator::constant || last.op == Operator::variable) {
        form[last.op == Operator::variable ? last.variable : places] =
            last.op == Operator::variable ? 1 : last.constant;
    } else if (last.op == Operator::add || last.op == Operator::subtract || last.op == Operator::multiply) {
        const auto [left, right] = operands_of(terms);
        const auto a = linear_form(left, places), b = linear_form(right, places);
        const bool scales = last.op == Operator::multiply;
        const auto is_number = [](Terms side) {
            return side.size() == 1 && side.front().op == Operator::constant;
        };
        if (!a || !b || (scales && !is_number(left) && !is_number(right))) return std::nullopt;
        for (std::size_t i = 0; i <= places; ++i) {
            form[i] = !scales           ? apply_operator(last.op, (*a)[i], (*b)[i])
                      : is_number(left) ? a->back() * (*b)[i]
                                        : b->back() * (*a)[i];
        }
    } else {
        return std::nullopt;
    }
    const auto is_whole = [](double x) { return x == std::round(x) && std::abs(x) < 1e9; };
    return std::ranges::all_of(form, is_whole) ? std::optional(form) : std::nullopt;
}

using Conjunction = std::vector<const Condition*>;

/// One of these holds wherever `condition` does. A part that would make too many is left out.
std::vector<Conjunction> alternatives(const Condition& condition) {
    if (condition.is_comparison()) return {{&condition}};
    std::vector<Conjunction> all(condition.kind == Condition::Kind::all ? 1 : 0);
    for (const Condition& part : condition.parts) {
        const std::vector<Conjunction> more = alternatives(part);
        if (condition.kind == Condition::Kind::any) {
            all.insert(all.end(), more.begin(), more.end());
            if (all.size() > kMostAlternatives) return std::vector<Conjunction>(1);
        } else if (all.size() * more.size() <= kMostAlternatives) {
            for (const Conjunction& before : std::exchange(all, {})) {
                for (const Conjunction& after : more)
                    all.emplace_back(before).insert(all.back().end(), after.begin(), after.end());
            }
        }
    }
    return all;
}

/// The unknowns are the firing counts, the marking, and a slack for each inequality.
bool solves_state_equation(const Net& net, const Conjunction& comparisons) {
    IntegerProgram program{net.place_count(), std::vector<IntegerProgram::Column>(net.place_count())};
    std::vector<std::int64_t> sides(net.initial_marking().begin(), net.initial_marking().end());
    for (PlaceId p = 0; p < net.place_count(); ++p) program.columns[p].entries = {{p, 1}};
    for (const TransitionId t : firing_transitions(net)) {
        if (net.changes(t).empty()) continue;
        IntegerProgram::Column& column = program.columns.emplace_back();
        for (const Arc& change : net.changes(t)) column.entries.push_back({change.place, -change.weight});
    }
    for (const Condition* const each : comparisons) {
        const auto form = linear_form(each->gap.postfix(), net.place_count());
        if (!form || each->kind == Condition::Kind::unequal) continue;
        const auto row = static_cast<std::uint32_t>(program.rows++);
        for (PlaceId p = 0; p < net.place_count(); ++p) {
            if ((*form)[p] != 0) program.columns[p].entries.push_back({row, std::llround((*form)[p])});
        }
        if (each->kind != Condition::Kind::equal) program.columns.push_back({{{row, 1}}});
        sides.push_back(-std::llround(form->back()) - (each->kind == Condition::Kind::below ? 1 : 0));
    }
    return program.rows == net.place_count() || ProgramSolver(std::move(program)).minimum(sides).has_value();
}

}  // namespace

Condition condition_of(const Expression& expression) {
    return take_apart(expression.postfix(), false);
}

std::optional<Condition> condition_of(const Net& net, const Arrival& arrival) {
    if (arrival.target) return condition_of(*arrival.target);
    const bool is_exact = net.goal_kind() == Goal::Kind::exactly;
    if (!is_exact && net.goal_kind() != Goal::Kind::at_least) return std::nullopt;
    Condition goal;
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        const std::array wanted{Term{Operator::constant, 0, static_cast<double>(net.goal_marking()[p])}};
        if (!is_exact && net.goal_marking()[p] == 0) continue;
        goal.parts.push_back(comparison(is_exact ? Condition::Kind::equal : Condition::Kind::at_most, wanted,
                                        std::array{Term{Operator::variable, p}}));
    }
    return goal;
}

bool is_ruled_out(const Net& net, const Condition& condition) {
    if (net.has_variable_changes() || net.place_count() + net.transition_count() > kLargestEquation)
        return false;
    return std::ranges::none_of(alternatives(condition),
                                [&](const Conjunction& each) { return solves_state_equation(net, each); });
}

std::vector<bool> unread_counters(const Net& net, const Arrival& arrival) {
    std::vector<bool> dropped(net.place_count());
    for (PlaceId p = 0; p < dropped.size(); ++p)
        dropped[p] = only_counts(net, p) && net.goal_kind() != Goal::Kind::exactly;
    for (const Arc& term : net.model().goal.tokens) dropped[term.place] = false;
    for (const Constraint& constraint : net.model().constraints) {
        for (const Arc& term : constraint.terms) dropped[term.place] = false;
    }
    for (const auto& condition : {arrival.target, arrival.before}) {
        if (!condition) continue;
        for (const PlaceId p : condition->variables()) dropped[p] = false;
    }
    return dropped;
}

std::vector<TransitionId> firing_transitions(const Net& net) {
    std::vector<TransitionId> all(net.moves().begin(), net.moves().end());
    all.insert(all.end(), net.uncontrollables().begin(), net.uncontrollables().end());
    return all;
}

}  // namespace tokenrace::core
