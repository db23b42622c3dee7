#include "sim/rare/net/net_event.hpp"

#include <fmt/format.h>

#include "sim/rare/guides/forecast.hpp"
#include "sim/rare/net/decision_cache.hpp"
#include "sim/rare/net/distance.hpp"
#include "sim/rare/net/markov_model.hpp"

namespace tokenrace::core {
namespace {

/// The markings of the Markov model, times the transitions that are tried in each.
constexpr std::size_t kModelWork = 3'000'000;
constexpr std::size_t kMostModelStates = 150'000;

constexpr std::size_t kMostOverdueLayers = 16;

/// Layers tell which drawn wait is most overdue: a short one with a heavy tail hardly shows in a forecast,
/// and yet may be what ends last.
class OverdueGuide final : public Guide {
public:
    OverdueGuide(SharedGuide guide, std::vector<TransitionId> drawn)
        : Guide(guide->name(), guide->levels()), guide_(std::move(guide)), drawn_(std::move(drawn)) {}

    [[nodiscard]] int slices() const override { return guide_->slices(); }
    [[nodiscard]] int layers() const override { return 1 + static_cast<int>(drawn_.size()); }
    [[nodiscard]] Reading read(Particle& particle) const override {
        const NetRun& run = static_cast<NetParticle&>(particle).run();
        Reading reading = guide_->read(particle);
        double most = 0;
        for (std::size_t i = 0; i < drawn_.size(); ++i) {
            const TransitionId t = drawn_[i];
            if (run.game().degree(t) == 0) continue;
            const double share =
                static_cast<double>(run.game().age_of(t) + 1) / static_cast<double>(run.net().delay(t) + 1);
            if (share <= most) continue;
            reading.layer = 1 + static_cast<int>(i);
            most = share;
        }
        return reading;
    }

private:
    SharedGuide guide_;
    std::vector<TransitionId> drawn_;
};

GuideMaker with_overdue_layers(GuideMaker make, const WatchedNet& watched) {
    std::vector<TransitionId> drawn = watched.random;
    std::erase_if(drawn, [&](TransitionId t) { return watched.net->role(t) == Role::exponential; });
    if (drawn.size() < 2 || drawn.size() > kMostOverdueLayers) return make;
    return [make = std::move(make), drawn](std::uint64_t seed) {
        return std::make_shared<OverdueGuide>(make(seed), drawn);
    };
}

bool has_only_markov_waits(const WatchedNet& watched) {
    const Net& net = *watched.net;
    return watched.is_race && std::ranges::all_of(firing_transitions(net), [&](TransitionId t) {
               return net.role(t) == Role::exponential || net.delay(t) == 0;
           });
}

}  // namespace

RareEvent net_event(const std::shared_ptr<const Net>& net, const ControllerFactory& controller,
                    RunOptions options, const EventSpec& spec) {
    require_simulable_laws(*net);
    const auto watched = std::make_shared<const WatchedNet>(net, spec.arrival, !controller);
    RareEvent event{spec.kind, spec.horizon};
    // The trees keep their own count, since a run that is cut off is neither a hit nor a miss.
    event.max_steps = std::exchange(options.max_firings, std::numeric_limits<std::uint64_t>::max() / 4);
    options.max_time = kNever;
    event.particles = [=] {
        return std::make_unique<NetParticle>(
            watched, controller ? with_decision_cache(controller()) : nullptr, options);
    };

    const bool is_late = spec.kind == RareEvent::Kind::late;
    const std::optional<Condition> condition = is_late ? std::nullopt : condition_of(*net, spec.arrival);
    const std::size_t states = std::min({kModelWork / (net->transition_count() + net->place_count() / 4 + 1),
                                         kMostModelStates, options.max_states});
    // Built on first use, by the one thread that leads the pilots.
    const auto model = [=, built = std::make_shared<std::optional<MarkovModel>>()]() -> const MarkovModel& {
        return *built ? **built : built->emplace(*watched, is_late ? states / 4 : states);
    };
    const double horizon =
        spec.horizon == kNever ? HUGE_VAL : std::max(net->scale().units(spec.horizon), 1e-200);
    if (is_late) {
        event.finer_guides = {learned_forecast_guide(event, 3)};
        event.guides = {with_overdue_layers(learned_forecast_guide(event, 1), *watched),
                        [=](std::uint64_t) { return model().guide_to_dead_end(horizon); }};
    } else {
        event.why_impossible = [=]() -> std::string {
            if (condition && is_ruled_out(*net, *condition)) return "the net's state equation rules it out";
            if (!model().is_complete() || model().has_hit()) return "";
            return fmt::format("it holds in none of the {} markings that a run can come to", model().size());
        };
        const bool recurs = spec.horizon != kNever || spec.kind == RareEvent::Kind::long_run;
        event.guides = {
            [=](std::uint64_t) { return model().guide_to_hit(horizon, recurs); },
            [=](std::uint64_t) {
                const bool is_model_exact = model().is_complete() && has_only_markov_waits(*watched);
                return condition && !is_model_exact ? distance_guide(watched, *condition) : nullptr;
            }};
    }
    if (spec.importance) {
        event.guides = {
            [=](std::uint64_t seed) { return expression_guide(watched, *spec.importance, seed); }};
        event.finer_guides.clear();
    }
    return event;
}

}  // namespace tokenrace::core
