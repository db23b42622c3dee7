#include "sim/simulator.hpp"

#include <fmt/format.h>

#include "sim/race/lane_race.hpp"
#include "sim/replay.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

class ControlledSimulator final : public Simulator {
public:
    ControlledSimulator(std::shared_ptr<const Net> net, std::unique_ptr<Controller> controller,
                        const RunOptions& options)
        : net_(std::move(net)), controller_(std::move(controller)), loop_(*net_, *controller_, options) {
        if (Replay::suits(*net_, *controller_, options)) replay_.emplace(*net_, *controller_, options);
    }

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) {
            const std::optional<RunResult> replayed = replay_ ? replay_->run(first) : std::nullopt;
            result = replayed ? *replayed : loop_.run(first, nullptr);
            ++first;
        }
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        return loop_.run(number, &firings);
    }

private:
    std::shared_ptr<const Net> net_;
    std::unique_ptr<Controller> controller_;
    ClosedLoop loop_;
    std::optional<Replay> replay_;
};

class EventSimulator final : public Simulator {
public:
    EventSimulator(std::shared_ptr<const Net> net, const RunOptions& options)
        : net_(std::move(net)), race_(*net_, options) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) result = race_.run(first++, nullptr);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        return race_.run(number, &firings);
    }

private:
    std::shared_ptr<const Net> net_;
    EventRace race_;
};

class LaneSimulator final : public Simulator {
public:
    LaneSimulator(std::shared_ptr<const Net> net, const RunOptions& options)
        : net_(std::move(net)),
          wide_(*net_, options, lane_kernel(options.tuning.instructions)),
          single_(*net_, options, scalar_kernel) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        (results.size() < kLeastWideRuns ? single_ : wide_).run(first, results, nullptr);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        RunResult result;
        single_.run(number, {&result, 1}, &firings);
        return result;
    }

    [[nodiscard]] std::size_t runs_at_once() const override { return wide_.lanes(); }

private:
    static constexpr std::size_t kLeastWideRuns = 3;

    std::shared_ptr<const Net> net_;
    LaneRace wide_, single_;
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
            if (controller) return std::make_unique<ControlledSimulator>(net, controller(), options);
            if (options.tuning.lanes && LaneNet::suits(*net) && !outcome_at(*net, net->initial_marking())) {
                return std::make_unique<LaneSimulator>(net, options);
            }
            return std::make_unique<EventSimulator>(net, options);
        };
}

}  // namespace tokenrace::core
