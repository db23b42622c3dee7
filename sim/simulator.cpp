#include "sim/simulator.hpp"

#include <fmt/format.h>

#include "sim/closed_loop.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

class ControlledSimulator final : public Simulator {
public:
    ControlledSimulator(std::shared_ptr<const Net> net, std::unique_ptr<Controller> controller,
                        const RunOptions& options)
        : net_(std::move(net)),
          controller_(std::move(controller)),
          loop_(*net_, controller_.get(), options) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) result = loop_.run(first++, nullptr);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        return loop_.run(number, &firings);
    }

private:
    std::shared_ptr<const Net> net_;
    std::unique_ptr<Controller> controller_;
    ClosedLoop loop_;
};

void require_simulable(const Net& net) {
    if (net.goal_kind() == Goal::Kind::none) {
        throw InputError("a run needs a goal: add [goal] to the model, or pass --goal or --goal-deadlock");
    }
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) != Role::unknown) continue;
        throw InputError(
            fmt::format("transition '{}' has an unknown law, so the net can be planned for but not simulated",
                        net.name(t)));
    }
}

}  // namespace

SimulatorFactory simulators_for(std::shared_ptr<const Net> net, ControllerFactory controller,
                                const RunOptions& options) {
    require_simulable(*net);
    return
        [net = std::move(net), controller = std::move(controller), options]() -> std::unique_ptr<Simulator> {
            return std::make_unique<ControlledSimulator>(net, controller ? controller() : nullptr, options);
        };
}

}  // namespace tokenrace::core
