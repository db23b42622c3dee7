#include "api/custom_controller.hpp"

#include <fmt/format.h>

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Keeps the memory of a run in itself, not in the notes, so it must see one whole run after another.
class AdaptedController final : public Controller {
public:
    AdaptedController(std::shared_ptr<const Net> net, CustomController original)
        : net_(std::move(net)), original_(std::move(original)) {}

    Decision decide(const Situation& situation, Notes& /*notes*/) override {
        const TimeScale& scale = net_->scale();
        choices_.clear();
        situation.state.for_each_move([&](TransitionId t, Time wait) {
            choices_.push_back({t, scale.units(wait)});
        });
        Observation seen{scale.units(situation.now), situation.state.marking, choices_, situation.last,
                         situation.seed};
        if (situation.last == kNoTransition) {
            seen.last.reset();
            running_ = original_;
        }
        const std::optional<TransitionId> named = running_(seen);
        if (!named) return {};
        if (situation.state.wait_for(*named) == kNever) {
            throw InputError(fmt::format(
                "at time {} the controller named transition {}, which is not among its choices", seen.time,
                *named < net_->transition_count() ? "'" + net_->name(*named) + "'" : std::to_string(*named)));
        }
        return {*named};
    }

private:
    std::shared_ptr<const Net> net_;
    CustomController original_, running_;
    std::vector<Choice> choices_;
};

}  // namespace

ControllerFactory adapt_controller(std::shared_ptr<const Net> net, CustomController custom) {
    if (!custom) throw InputError("the controller is an empty function");
    return [net = std::move(net), custom = std::move(custom)] {
        return std::make_unique<AdaptedController>(net, custom);
    };
}

}  // namespace tokenrace::core
