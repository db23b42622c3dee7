#include "analysis/questions/function_controllers.hpp"

#include <fmt/format.h>

#include "sim/net/net_run.hpp"
#include "sim/shop/rules.hpp"
#include "sim/shop/shop_run.hpp"
#include "tokenrace/error.hpp"
#include "tokenrace/run.hpp"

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
    std::vector<tokenrace::Choice> choices_;
};

class RunFunctionController final : public Controller {
public:
    RunFunctionController(std::shared_ptr<const Net> net, Memory memory, RunController function)
        : present_(std::move(net), nullptr, {.memory = memory}), function_(std::move(function)) {}

    Decision decide(const Situation& situation, Notes& /*notes*/) override {
        const auto moment = derive_seed(static_cast<std::uint64_t>(situation.now), situation.last);
        present_.start_at({situation.state, situation.last, situation.now, situation.ages,
                           derive_seed(situation.seed, moment)});
        if (present_.outcome() || !present_.game().has_moves()) return {};
        tokenrace::Run seen(present_.clone());
        const Choice choice = function_(seen);
        require_choice(present_, choice);
        return {choice == kWait ? kNoTransition : choice};
    }

private:
    NetRun present_;
    RunController function_;
};

/// The function chooses among all queues, whichever is asked. The run that it sees goes on under `fifo`.
class RunFunctionPolicy final : public ShopPolicy {
public:
    RunFunctionPolicy(std::shared_ptr<ShopPolicy> fifo, RunController function)
        : ShopPolicy(fifo->ranking), fifo_(std::move(fifo)), function_(std::move(function)) {
        picks = true;
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool /*must*/) override {
        if (run.first_startable(queue) == kWait) return {};
        ShopRun present = run;
        present.set_observer(nullptr);
        present.set_policy(fifo_);
        present.redraw(run.policy_seed());
        tokenrace::Run seen(present.clone());
        const Choice choice = function_(seen);
        require_choice(present, choice);
        return {choice, 0};
    }

private:
    std::shared_ptr<ShopPolicy> fifo_;
    RunController function_;
};

}  // namespace

ShopPolicyFactory adapt_controller(const CompiledShop& shop, RunController function) {
    return [fifo = rule_policies(shop, DispatchRule::fifo), function = std::move(function)] {
        return std::make_shared<RunFunctionPolicy>(fifo(), function);
    };
}

void require_choice(Run& run, Choice choice) {
    const double time = run.scale().units(run.now());
    if (run.outcome())
        throw InputError(fmt::format("the run ended at time {}, so there is nothing to choose", time));
    if (choice == kWait) {
        if (run.may_wait()) return;
        throw InputError(
            fmt::format("at time {} there is nothing to wait for, so something must start", time));
    }
    const std::span<const Choice> open = run.choices();
    if (std::ranges::find(open, choice) != open.end()) return;
    throw InputError(fmt::format("at time {} {} is not among the choices", time,
                                 choice < run.choice_count() ? "'" + run.choice_name(choice) + "'"
                                                             : fmt::format("number {}", choice)));
}

ControllerFactory adapt_controller(std::shared_ptr<const Net> net, CustomController custom) {
    if (!custom) throw InputError("the controller is an empty function");
    return [net = std::move(net), custom = std::move(custom)] {
        return std::make_unique<AdaptedController>(net, custom);
    };
}

ControllerFactory adapt_controller(std::shared_ptr<const Net> net, Memory memory, RunController function) {
    return [net = std::move(net), memory, function = std::move(function)] {
        return std::make_unique<RunFunctionController>(net, memory, function);
    };
}

}  // namespace tokenrace::core
