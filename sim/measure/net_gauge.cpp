#include "sim/measure/net_gauge.hpp"

#include <fmt/format.h>

#include "engine/net/marking_expressions.hpp"
#include "engine/net/quantities.hpp"
#include "sim/measure/standstill.hpp"

namespace tokenrace::core {
namespace {

/// What the gauges of one net share.
struct NetSignals {
    NetSignals(std::shared_ptr<const Net> watched, std::vector<Expression> wanted)
        : net(std::move(watched)), expressions(std::move(wanted)) {
        std::vector<std::vector<std::uint32_t>> readers(net->place_count());
        for (std::uint32_t i = 0; i < expressions.size(); ++i) {
            for (const PlaceId p : expressions[i].variables()) readers[p].push_back(i);
        }
        for (TransitionId t = 0; t < net->transition_count(); ++t) {
            const std::vector<PlaceId> changed = places_changed_by(*net, t);
            std::vector<std::uint32_t> stale;
            for (const PlaceId p : changed) stale.insert(stale.end(), readers[p].begin(), readers[p].end());
            std::ranges::sort(stale);
            stale.erase(std::unique(stale.begin(), stale.end()), stale.end());
            places_after.append(changed);
            expressions_after.append(stale);
        }
    }

    std::shared_ptr<const Net> net;
    std::vector<Expression> expressions;
    FlatLists<PlaceId> places_after;  // by transition: those that its firing can change
    FlatLists<std::uint32_t> expressions_after;
};

class NetGauge final : public Gauge {
public:
    NetGauge(std::shared_ptr<const NetSignals> signals, std::shared_ptr<Controller> controller,
             const RunOptions& options)
        : signals_(std::move(signals)),
          run_(signals_->net, std::move(controller), options),
          standstill_(options.max_firings),
          places_(run_.net().place_count()),
          values_(signals_->expressions.size()),
          firings_(run_.net().transition_count()),
          undefined_at_(values_.size()) {}

    void start(std::uint64_t seed, std::uint64_t number) override {
        run_.start(seed, number);
        standstill_.reset();
        read_at_ = 0;
        for (PlaceId p = 0; p < places_.size(); ++p) places_[p] = {static_cast<double>(run_.marking()[p])};
        for (std::size_t i = 0; i < values_.size(); ++i) values_[i] = {value_of(i)};
        std::ranges::fill(firings_, 0);
    }

    void advance(Time until, std::span<Sample> readings) override {
        const Marking& marking = run_.marking();
        while (run_.step(until)) {
            const TransitionId t = run_.last();
            const Time now = run_.now();
            ++firings_[t];
            for (const PlaceId p : signals_->places_after[t]) places_[p].change(now, marking[p]);
            if (!values_.empty()) follow_expressions(t, now);
            standstill_.after_step(run_);
        }
        const auto ticks = static_cast<double>(until - std::exchange(read_at_, until));
        auto reading = readings.begin();
        for (TimeIntegral& place : places_) *reading++ = {place.take(until), ticks};
        for (std::uint64_t& count : firings_)
            *reading++ = {static_cast<double>(std::exchange(count, 0)) * run_.scale().ticks_per_unit(),
                          ticks};
        for (TimeIntegral& value : values_) *reading++ = {value.take(until), ticks};
    }

    [[nodiscard]] const Run& run() const override { return run_; }

    [[nodiscard]] double hazard(std::size_t signal) const override {
        const auto t = static_cast<TransitionId>(signal - places_.size());
        return run_.outcome() ? 0 : run_.net().hazard(t, run_.marking()) * run_.scale().ticks_per_unit();
    }

    void refuse_reading(std::size_t signal) const override {
        const std::size_t i = signal - places_.size() - firings_.size();
        if (i < values_.size() && !undefined_at_[i].empty())
            std::ignore = finite_value(signals_->expressions[i], "--mean is", run_.net(), undefined_at_[i]);
    }

private:
    double value_of(std::size_t i) {
        const double value = signals_->expressions[i](run_.marking());
        if (!std::isfinite(value)) [[unlikely]]
            undefined_at_[i] = run_.marking();
        return value;
    }

    /// A value that holds for no time does not count, even if it is undefined.
    void follow_expressions(TransitionId t, Time now) {
        for (const std::uint32_t i : signals_->expressions_after[t]) {
            if (values_[i].since == now) values_[i].value = 0;
            values_[i].change(now, value_of(i));
        }
    }

    std::shared_ptr<const NetSignals> signals_;
    NetRun run_;
    StandstillWatch standstill_;
    Time read_at_ = 0;
    std::vector<TimeIntegral> places_, values_;
    std::vector<std::uint64_t> firings_;
    std::vector<Marking> undefined_at_;  // by expression, the latest
};

/// The tokens at the start, or a number on an arc or in a guard or rate.
double largest_number_in(const Net& net) {
    double largest = 0;
    for (const Tokens tokens : net.initial_marking()) largest += tokens;
    const PlaceIndex places = index_places(net.model());
    const auto cover = [&](const std::string& text) {
        if (text.empty()) return;
        const Expression expression = parse_marking_expression(text, places);
        for (const Term& term : expression.postfix()) largest = std::max(largest, std::abs(term.constant));
    };
    for (const Transition& transition : net.model().transitions) {
        const Expressions& own = transition.expressions;
        for (const auto* arcs : {&transition.inputs, &transition.reads, &transition.inhibitors}) {
            for (const Arc& arc : *arcs) largest = std::max<double>(largest, arc.weight);
        }
        for (const auto* arcs : {&own.inputs, &own.reads, &own.inhibitors}) {
            for (const VariableArc& arc : *arcs) cover(arc.weight);
        }
        for (const std::string& text : {own.guard, own.rate, own.weight}) cover(text);
        if (transition.servers != kUnlimitedServers) largest = std::max<double>(largest, transition.servers);
    }
    return largest;
}

std::vector<Signal> signals_of(const Net& net, std::span<const Expression> expressions) {
    using Kind = Signal::Kind;
    std::vector<Signal> signals;
    for (PlaceId p = 0; p < net.place_count(); ++p)
        signals.push_back({fmt::format("place '{}'", net.place_name(p)),
                           only_counts(net, p) ? Kind::counter : Kind::stock});
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        signals.push_back({fmt::format("the throughput of '{}'", net.name(t)),
                           net.role(t) == Role::exponential ? Kind::hazard : Kind::rate});
    }
    for (const Expression& expression : expressions)
        signals.push_back({fmt::format("'{}'", marking_expression_text(expression, net.model()))});
    return signals;
}

}  // namespace

GaugedPlant gauged_net(std::shared_ptr<const Net> net, ControllerFactory controller,
                       const RunOptions& options, std::vector<Expression> expressions) {
    require_simulable_laws(*net);
    GaugedPlant plant{{}, signals_of(*net, expressions), net->scale(), kNever};
    for (const TransitionId t : net->present()) {
        if (net->delay(t) == 0 || net->role(t) == Role::withheld) continue;
        plant.shortest_wait = std::min(plant.shortest_wait, net->delay(t));
        if (net->delay(t) <= plant.longest_wait) continue;
        plant.longest_wait = net->delay(t);
        plant.slowest = fmt::format("transition '{}'", net->name(t));
    }
    plant.shortest_wait = std::min(plant.shortest_wait, plant.longest_wait);
    plant.longest_stay = plant.longest_wait;
    plant.room = largest_number_in(*net);
    plant.make = [signals = std::make_shared<const NetSignals>(std::move(net), std::move(expressions)),
                  controller = std::move(controller), options](std::uint64_t max_firings) {
        RunOptions limited = options;
        limited.max_firings = max_firings;
        return std::make_unique<NetGauge>(signals, controller ? controller() : nullptr, limited);
    };
    return plant;
}

}  // namespace tokenrace::core
