#include "engine/net/monitors.hpp"

#include <fmt/format.h>

#include <optional>
#include <set>

#include "engine/net/check.hpp"
#include "engine/net/net.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kMostTighteningPasses = 64;
constexpr std::int64_t kLargestMonitorWeight = 1 << 20;

/// The weighted tokens are at most `bound`.
class UpperBound {
public:
    UpperBound(const Net& net, const Constraint& constraint, int sign)
        : net_(&net), weights_(net.place_count()), bound_(sign * constraint.bound) {
        for (const Arc& term : constraint.terms) weights_[term.place] += sign * std::int64_t{term.weight};
    }

    /// What a firing adds to the sum.
    [[nodiscard]] Tokens rise(TransitionId t) const {
        return in_range([&](auto add) {
            for (const auto& [p, change] : net_->changes(t)) add(weights_[p] * change);
        });
    }
    [[nodiscard]] Tokens slack(MarkingView marking) const {
        return in_range([&](auto add) {
            add(bound_);
            for (PlaceId p = 0; p < marking.size(); ++p) add(-weights_[p] * marking[p]);
        });
    }

    /// Counts a token as soon as the plant could move it into the sum, after Moody and Antsaklis.
    /// Returns an uncontrollable transition that still raises the sum, if there is one.
    std::optional<TransitionId> tighten() {
        std::optional<TransitionId> raiser;
        for (int pass = 0; pass < kMostTighteningPasses; ++pass) {
            raiser.reset();
            for (const TransitionId t : net_->uncontrollables()) {
                if (rise(t) <= 0) continue;
                raiser = t;
                if (!count_an_input_of(t)) return t;
            }
            if (!raiser) break;
        }
        return raiser;
    }

    [[nodiscard]] std::string text() const {
        std::string sum;
        for (PlaceId p = 0; p < weights_.size(); ++p) {
            if (weights_[p] == 0) continue;
            sum += weights_[p] < 0 ? (sum.empty() ? "-" : " - ") : (sum.empty() ? "" : " + ");
            if (std::abs(weights_[p]) != 1) sum += fmt::format("{}*", std::abs(weights_[p]));
            sum += net_->place_name(p);
        }
        return fmt::format("{} <= {}", sum.empty() ? "0" : sum, bound_);
    }

private:
    template <class Terms>
    [[nodiscard]] Tokens in_range(Terms terms) const {
        std::int64_t sum = 0;
        bool overflows = false;
        terms([&](std::int64_t term) { overflows = __builtin_add_overflow(sum, term, &sum) || overflows; });
        if (overflows || sum > kMaxTokens || sum < -kMaxTokens) {
            throw NoAnswer(
                fmt::format("a monitor for {} would pass the limit of {} tokens", text(), kMaxTokens));
        }
        return static_cast<Tokens>(sum);
    }

    /// The input that leaves most slack at the start.
    bool count_an_input_of(TransitionId t) {
        throw_if_interrupted();
        const std::int64_t excess = rise(t);
        const auto added = [&](const Arc& taken) { return (excess - taken.weight - 1) / -taken.weight; };
        const auto cost = [&](const Arc& taken) {
            return added(taken) * net_->initial_marking()[taken.place];
        };
        const Arc* chosen = nullptr;
        for (const Arc& change : net_->changes(t)) {
            if (change.weight < 0 && (chosen == nullptr || cost(change) < cost(*chosen))) chosen = &change;
        }
        if (chosen == nullptr || cost(*chosen) > slack(net_->initial_marking())) return false;
        weights_[chosen->place] += added(*chosen);
        return weights_[chosen->place] <= kLargestMonitorWeight;
    }

    const Net* net_;
    std::vector<std::int64_t> weights_;
    std::int64_t bound_;
};

Monitor add_monitor(const Net& net, UpperBound bound, const std::string& name, Model& model) {
    throw_if_interrupted();
    const std::string asked = bound.text();
    const auto refuse = [&](const std::string& cause) {
        throw NoAnswer(fmt::format("no monitor enforces {}: {}", asked, cause));
    };
    if (bound.slack(net.initial_marking()) < 0) refuse("the initial marking breaks it");
    if (const std::optional<TransitionId> raiser = bound.tighten()) {
        refuse(fmt::format("it would have to hold back '{}', which is uncontrollable", net.name(*raiser)));
    }
    const PlaceId place = model.add_place(name, bound.slack(net.initial_marking()));
    for (const TransitionId t : net.present()) {
        const Tokens rise = bound.rise(t);
        Transition& transition = model.transitions[t];
        if (rise > 0) transition.inputs.push_back({place, rise});
        if (rise > 0) transition.servers = net.servers(t);  // one without inputs had a single server
        if (rise < 0) transition.outputs.push_back({place, -rise});
    }
    if (model.goal.kind == Goal::Kind::exactly) {
        const Tokens left = bound.slack(net.goal_marking());
        if (left < 0) refuse(fmt::format("the goal breaks {}", bound.text()));
        if (left > 0) model.goal.tokens.push_back({place, left});
    }
    return {place, asked, bound.text()};
}

}  // namespace

std::vector<Monitor> add_monitors(Model& model) {
    const Net net(model);
    std::set<std::string> taken;
    for (const Place& place : model.places) taken.insert(place.name);
    std::vector<Monitor> monitors;
    std::size_t number = 0;
    for (const Constraint& constraint : net.model().constraints) {
        for (const int sign : {1, -1}) {
            if (constraint.relation ==
                (sign > 0 ? Constraint::Relation::at_least : Constraint::Relation::at_most))
                continue;
            std::string name = fmt::format("monitor{}", ++number);
            while (taken.contains(name)) name = fmt::format("monitor{}", ++number);
            monitors.push_back(add_monitor(net, {net, constraint, sign}, name, model));
        }
    }
    model.constraints.clear();
    model = checked(std::move(model));
    return monitors;
}

}  // namespace tokenrace::core
