#include "sim/rare/net/distance.hpp"

#include "engine/net/marking_expressions.hpp"

namespace tokenrace::core {
namespace {

constexpr double kImmediateCost = 0.02;
constexpr double kMostTimerCost = 200;
constexpr std::size_t kMostWays = 300;
constexpr int kDeepestNeed = 24;
constexpr int kMostDistanceLevels = 128;

bool has_place(std::span<const Arc> arcs, PlaceId p) {
    return std::ranges::binary_search(arcs, p, {}, &Arc::place);
}

struct FiringCost {
    double cost = 0;
    bool is_timer = false;  ///< Its cost is that of lasting out, so it falls as the clock runs.
};

/// A wait that is gamma with dispersion d beats an exponential rival x times as fast with chance
/// (1 + x d)^(-1/d).
std::vector<FiringCost> firing_costs(const WatchedNet& watched) {
    const Net& net = *watched.net;
    const std::vector<TransitionId> firing = firing_transitions(net);
    double fastest = HUGE_VAL;
    for (const TransitionId t : firing)
        fastest = net.delay(t) > 0 ? std::min(fastest, watched.residuals[t].mean()) : fastest;
    std::vector<double> rival(net.transition_count(), HUGE_VAL), undoer = rival;
    for (const TransitionId other : firing) {
        const double mean = net.delay(other) > 0 ? watched.residuals[other].mean() : fastest;
        for (const Arc& change : net.changes(other)) {
            for (const TransitionId t : net.watchers(change.place)) {
                const bool is_needed =
                    has_place(net.inputs(t), change.place) || has_place(net.reads(t), change.place);
                if (t != other && (change.weight < 0 || !is_needed)) rival[t] = std::min(rival[t], mean);
                if (t != other && change.weight > 0 && is_needed) undoer[t] = std::min(undoer[t], mean);
            }
        }
    }
    std::vector<FiringCost> costs(net.transition_count());
    for (const TransitionId t : firing) {
        const MeanResidual& law = watched.residuals[t];
        const Transition& own = net.model().transitions[t];
        double weight = own.weight;
        for (const Arc& arc : net.inputs(t)) {
            for (const TransitionId other : net.watchers(arc.place)) {
                if (has_fixed_wait(net, t) && has_fixed_wait(net, other) && net.delay(other) == net.delay(t))
                    weight = std::max(weight, net.model().transitions[other].weight);
            }
        }
        const double odds = own.weight > 0 ? std::log(weight / own.weight) : 0;
        const double dispersion = std::max(law.dispersion(), 1e-9);
        if (net.delay(t) == 0) {
            costs[t] = {kImmediateCost + odds};
        } else if (net.role(t) != Role::exponential && dispersion < 1 && rival[t] < law.mean()) {
            costs[t] = {
                std::min(std::log1p(law.mean() / rival[t] * dispersion) / dispersion, kMostTimerCost) + odds,
                true};
        } else {
            const double against = std::isfinite(undoer[t]) ? std::min(rival[t], undoer[t]) : fastest;
            costs[t] = {std::max(std::log1p(law.mean() / against), 0.5) + odds};
        }
    }
    return costs;
}

/// Something that must become true, and the ways in which it can.
struct Need {
    enum class Kind : std::uint8_t { all, any, tokens, room, comparison };
    struct Way {
        TransitionId transition = 0;
        double gain = 1;  ///< What one firing takes off the gap.
        std::vector<Need> needs;
    };

    Kind kind = Kind::all;
    Arc arc;                   ///< For `tokens`, at least that many; for `room`, fewer.
    bool is_consumed = false;  ///< Each firing needs the tokens anew.
    Condition::Kind relation = Condition::Kind::at_most;
    std::shared_ptr<const Expression> gap;
    std::vector<Need> parts;
    std::vector<Way> ways;
    double flat_cost = 0;  ///< For each unit of the gap, where no way is listed.
};

/// Unfolds a condition into needs, to a given depth.
class NeedBuilder {
public:
    NeedBuilder(const Net& net, const std::vector<FiringCost>& costs, int depth)
        : net_(&net),
          costs_(&costs),
          depth_(depth),
          firing_(firing_transitions(net)),
          is_open_(net.transition_count()) {
        const PlaceIndex places = index_places(net.model());
        for (const Transition& transition : net.model().transitions) {
            const std::string& guard = transition.expressions.guard;
            guards_.push_back(guard.empty() ? Condition{}
                                            : condition_of(parse_marking_expression(guard, places)));
        }
    }

    Need of(const Condition& condition) {
        Need need{condition.is_comparison()                ? Need::Kind::comparison
                  : condition.kind == Condition::Kind::all ? Need::Kind::all
                                                           : Need::Kind::any};
        for (const Condition& part : condition.parts) need.parts.push_back(of(part));
        if (!condition.is_comparison()) return need;
        need.relation = condition.kind;
        need.gap = std::make_shared<const Expression>(condition.gap);
        add_ways(need, [&](TransitionId t) { return gain_of(t, condition.gap); });
        return need;
    }

    [[nodiscard]] std::size_t ways() const { return ways_; }
    [[nodiscard]] bool was_cut() const { return was_cut_; }

private:
    /// Exact for a linear gap. For another, it is tried from two markings.
    [[nodiscard]] double gain_of(TransitionId t, const Expression& gap) const {
        const auto is_read = [&](PlaceId p) { return std::ranges::binary_search(gap.variables(), p); };
        if (std::ranges::none_of(net_->changes(t), is_read, &Arc::place)) return variable_gain(t, gap);
        for (const bool is_level : {false, true}) {
            const auto before = [&](PlaceId p) { return is_level ? 0 : net_->initial_marking()[p]; };
            const auto after = [&](PlaceId p) {
                const auto change = std::ranges::find(net_->changes(t), p, &Arc::place);
                return before(p) + (change == net_->changes(t).end() ? 0.0 : change->weight);
            };
            const double gain = gap.evaluate(before) - gap.evaluate(after);
            if (std::isfinite(gain) && gain != 0) return gain;
        }
        return 0;
    }

    /// An arc that reads the marking counts as one of weight 1.
    [[nodiscard]] double variable_change(TransitionId t, PlaceId p) const {
        const Expressions& texts = net_->model().transitions[t].expressions;
        return static_cast<double>(std::ranges::count(texts.outputs, p, &VariableArc::place) -
                                   std::ranges::count(texts.inputs, p, &VariableArc::place));
    }
    [[nodiscard]] double variable_gain(TransitionId t, const Expression& gap) const {
        if (!net_->has_variable_changes()) return 0;
        const Marking& start = net_->initial_marking();
        const double gain =
            gap(start) - gap.evaluate([&](PlaceId p) { return start[p] + variable_change(t, p); });
        return std::isfinite(gain) ? gain : 0;
    }

    Need of(Need::Kind kind, Arc arc, bool is_consumed) {
        Need need{kind, arc, is_consumed};
        add_ways(need, [&](TransitionId t) {
            const auto change = std::ranges::find(net_->changes(t), arc.place, &Arc::place);
            const double rise =
                (change == net_->changes(t).end() ? 0 : change->weight) + variable_change(t, arc.place);
            return kind == Need::Kind::tokens ? rise : -rise;
        });
        return need;
    }

    template <class GainOf>
    void add_ways(Need& need, GainOf gain_of) {
        const bool goes_both_ways =
            need.relation == Condition::Kind::equal || need.relation == Condition::Kind::unequal;
        // What cannot be had again costs a little more than what can, so that other ways are preferred.
        need.flat_cost = 1;
        if (ways_ > 8 * kMostWays && open_ > 0) return;
        for (const TransitionId t : firing_) {
            const double gain = gain_of(t);
            if (gain == 0 || (gain < 0 && !goes_both_ways) || is_open_[t] != 0) continue;
            if (open_ >= depth_) {
                need.flat_cost = std::min(need.flat_cost, (*costs_)[t].cost / std::abs(gain));
                was_cut_ = true;
                continue;
            }
            ++ways_;
            ++open_;
            is_open_[t] = 1;
            Need::Way way{t, gain};
            for (const Arc& arc : net_->inputs(t))
                way.needs.push_back(of(Need::Kind::tokens, arc, !has_place(net_->outputs(t), arc.place)));
            for (const Arc& arc : net_->reads(t)) way.needs.push_back(of(Need::Kind::tokens, arc, false));
            for (const Arc& arc : net_->inhibitors(t)) way.needs.push_back(of(Need::Kind::room, arc, false));
            if (guards_[t].is_comparison() || !guards_[t].parts.empty()) way.needs.push_back(of(guards_[t]));
            need.ways.push_back(std::move(way));
            is_open_[t] = 0;
            --open_;
        }
    }

    const Net* net_;
    const std::vector<FiringCost>* costs_;
    int depth_;
    std::vector<TransitionId> firing_;
    std::vector<Condition> guards_;
    std::vector<std::uint8_t> is_open_;  // the transitions on the way down from the condition
    int open_ = 0;
    std::size_t ways_ = 0;
    bool was_cut_ = false;
};

/// The cost of needs in one state.
struct NeedCost {
    const WatchedNet* watched;
    const std::vector<FiringCost>* costs;
    const Marking* marking;
    const TokenGame* game;  ///< Null to count every clock as new.
    double fall = 0;        ///< The steepest fall of a running timer's cost, in a unit of time.

    /// Positive or negative; 0 when the need is met.
    [[nodiscard]] double gap_of(const Need& need, double firings) const {
        if (need.kind == Need::Kind::tokens)
            return std::max(need.arc.weight * (need.is_consumed ? firings : 1) - (*marking)[need.arc.place],
                            0.0);
        if (need.kind == Need::Kind::room)
            return std::max((*marking)[need.arc.place] - need.arc.weight + 1.0, 0.0);
        const double gap = (*need.gap)(*marking);
        if (!std::isfinite(gap)) return 1;
        if (need.relation == Condition::Kind::unequal) return gap == 0 ? 1 : 0;
        if (need.relation == Condition::Kind::below) return gap < 0 ? 0 : gap + 1e-6;
        return need.relation == Condition::Kind::equal ? gap : std::max(gap, 0.0);
    }

    double of(const Need::Way& way, double gap, double ceiling) {
        const auto [each, is_timer] = (*costs)[way.transition];
        const double firings = std::ceil(std::abs(gap / way.gain) - 1e-9);
        double cost = firings * each;
        if (is_timer && game != nullptr && game->degree(way.transition) > 0) {
            const MeanResidual& law = watched->residuals[way.transition];
            cost -= each * (1 - law(watched->net->scale().units(game->age_of(way.transition))) / law.mean());
            fall = std::max(fall, each / law.mean());
        }
        for (const Need& need : way.needs) cost += cost < ceiling ? of(need, firings) : 0;
        return cost;
    }

    double of(const Need& need, double firings) {
        if (need.kind == Need::Kind::all || need.kind == Need::Kind::any) {
            double cost = need.kind == Need::Kind::all ? 0 : HUGE_VAL;
            for (const Need& part : need.parts)
                cost = need.kind == Need::Kind::all ? cost + of(part, 1) : std::min(cost, of(part, 1));
            return cost;
        }
        const double gap = gap_of(need, firings);
        if (gap == 0) return 0;
        double least = HUGE_VAL;
        for (const Need::Way& way : need.ways) {
            if (way.gain * gap > 0 || need.relation == Condition::Kind::unequal)
                least = std::min(least, of(way, gap, least));
        }
        return std::isfinite(least) ? least : std::abs(gap) * need.flat_cost;
    }
};

class DistanceGuide final : public Guide {
public:
    DistanceGuide(std::shared_ptr<const WatchedNet> watched, std::vector<FiringCost> costs, Need need,
                  double start, double width)
        : Guide("distance in the net", static_cast<int>(1.5 * start / width) + 2),
          watched_(std::move(watched)),
          costs_(std::move(costs)),
          need_(std::move(need)),
          width_(width) {}

    [[nodiscard]] Reading read(Particle& particle) const override {
        const NetRun& run = static_cast<NetParticle&>(particle).run();
        NeedCost cost{watched_.get(), &costs_, &run.marking(), &run.game()};
        const int level = level_at(levels() - cost.of(need_, 1) / width_);
        return {level, cost.fall > 0 ? run.scale().ticks(width_ / cost.fall) : kNever};
    }

private:
    std::shared_ptr<const WatchedNet> watched_;
    std::vector<FiringCost> costs_;
    Need need_;
    double width_;
};

class ExpressionGuide final : public Guide {
public:
    static constexpr int kLevels = 160, kBelowStart = 24;

    ExpressionGuide(Expression importance, double start, double width)
        : Guide("the given expression", kLevels),
          importance_(std::move(importance)),
          start_(start),
          width_(width) {}

    [[nodiscard]] Reading read(Particle& particle) const override {
        const NetRun& run = static_cast<NetParticle&>(particle).run();
        const double value = finite_value(importance_, "--importance is", run.net(), run.marking());
        return {level_at(kBelowStart + 0.5 + (value - start_) / width_)};
    }

private:
    Expression importance_;
    double start_, width_;
};

}  // namespace

SharedGuide distance_guide(std::shared_ptr<const WatchedNet> watched, const Condition& condition) {
    const Net& net = *watched->net;
    std::vector<FiringCost> costs = firing_costs(*watched);
    Need need;
    for (int depth = 1; depth <= kDeepestNeed; ++depth) {
        NeedBuilder builder(net, costs, depth);
        Need deeper = builder.of(condition);
        if (depth > 1 && builder.ways() > kMostWays) break;
        need = std::move(deeper);
        if (!builder.was_cut()) break;
    }
    const double start = NeedCost{watched.get(), &costs, &net.initial_marking(), nullptr}.of(need, 1);
    if (!std::isfinite(start)) return nullptr;
    const double span = std::max(start, 8.0);
    return std::make_shared<DistanceGuide>(std::move(watched), std::move(costs), std::move(need), span,
                                           std::max(0.45, 1.5 * span / kMostDistanceLevels));
}

// A walk that mostly climbs shows the expression's steps and its range.
SharedGuide expression_guide(const std::shared_ptr<const WatchedNet>& watched, Expression importance,
                             std::uint64_t seed) {
    constexpr int kWalk = 2000;
    const Net& net = *watched->net;
    const std::vector<TransitionId> firing = firing_transitions(net);
    const double start = finite_value(importance, "--importance is", net, net.initial_marking());
    Stream stream(seed);
    Marking marking = net.initial_marking(), next, best;
    std::vector<double> steps;
    double value = start, highest = start;
    for (int i = 0; i < kWalk; ++i) {
        const bool climbs = stream.uniform() < 0.8;
        std::pair<double, double> top{-HUGE_VAL, 0};
        best = net.initial_marking();
        for (const TransitionId t : firing) {
            if (watched->arrival.at(net, marking) != Arrival::Verdict::open) break;
            if (!net.enabled(t, marking)) continue;
            net.fire(t, next = marking);
            const double after = importance(next);
            if (!std::isfinite(after)) continue;
            if (after != value) steps.push_back(std::abs(after - value));
            if (const std::pair rank{climbs ? after : 0, stream.uniform()}; rank > top)
                std::tie(top, best) = std::pair(rank, next);
        }
        marking = best;
        value = importance(marking);
        highest = std::max(highest, value);
    }
    std::ranges::sort(steps);
    const double step = steps.empty() ? 1 : steps[steps.size() / 8];
    const double width =
        std::max(step, (highest - start) / (ExpressionGuide::kLevels - ExpressionGuide::kBelowStart));
    return std::make_shared<ExpressionGuide>(std::move(importance), start, width);
}

}  // namespace tokenrace::core
