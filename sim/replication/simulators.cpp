// Replications are loops over a NetRun. Lanes, replay and resting cycles do the same work faster where they
// can.
#include "sim/lanes/lane_race.hpp"
#include "sim/replication/replay.hpp"
#include "sim/replication/watcher.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

class NetSimulator : public Simulator {
public:
    void move_totals_to(Totals& totals) override {
        if (usage_) usage_->move_to(totals);
    }

protected:
    NetSimulator(std::shared_ptr<const Net> net, const RunOptions& options) : net_(std::move(net)) {
        if (options.gather != Gather::nothing)
            usage_.emplace(*net_, options.gather == Gather::usage_and_work);
    }
    [[nodiscard]] UsageMeter* usage() { return usage_ ? &*usage_ : nullptr; }

private:
    std::shared_ptr<const Net> net_;
    std::optional<UsageMeter> usage_;
};

class RunSimulator final : public NetSimulator {
public:
    RunSimulator(const std::shared_ptr<const Net>& net, const std::shared_ptr<Controller>& controller,
                 const RunOptions& options, std::unique_ptr<FiringWatcher> watcher)
        : NetSimulator(net, options),
          seed_(options.seed),
          run_(net, controller, options),
          watcher_(std::move(watcher)) {
        if (controller && Replay::suits(*net, *controller, options))
            replay_.emplace(*net, *controller, options);
        if (run_.can_race_quickly() && run_.game().cycles() >= kLeastRestingCycles && usage() == nullptr &&
            !watcher_)
            quick_credit_ = kQuickCredit;
    }

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) {
            firings_.clear();
            if (replay_ &&
                replay_->run(first, result, usage() != nullptr || watcher_ ? &firings_ : nullptr)) {
                if (usage() != nullptr) usage()->add(firings_, result.duration);
            } else if (!race_quickly(first, result)) {
                firings_.clear();
                run_.start(seed_, first);
                result = finish_run(run_, watcher_ ? &firings_ : nullptr, usage());
            }
            if (watcher_) watcher_->see(firings_, result);
            ++first;
        }
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        run_.start(seed_, number);
        return finish_run(run_, &firings, nullptr);
    }
    void move_totals_to(Totals& totals) override {
        NetSimulator::move_totals_to(totals);
        if (watcher_) watcher_->move_totals_to(totals);
    }

private:
    /// A run that misses the goal is done twice, so this is given up where many do.
    bool race_quickly(std::uint64_t number, RunResult& result) {
        if (quick_credit_ <= 0) return false;
        const std::optional<RunResult> quick = run_.race_quickly(seed_, number);
        quick_credit_ += quick ? 1 : -kQuickCredit / 2;
        result = quick.value_or(result);
        return quick.has_value();
    }

    static constexpr std::int64_t kQuickCredit = 8;
    /// Among fewer machines, none is idle for long.
    static constexpr std::size_t kLeastRestingCycles = 8;

    std::uint64_t seed_;
    std::int64_t quick_credit_ = 0;
    NetRun run_;
    std::unique_ptr<FiringWatcher> watcher_;
    std::optional<Replay> replay_;
    Schedule firings_;
};

class LaneSimulator final : public NetSimulator {
public:
    LaneSimulator(const std::shared_ptr<const Net>& net, const RunOptions& options)
        : NetSimulator(net, options),
          needs_traces_(options.gather == Gather::usage_and_work),
          wide_(*net, options, lane_kernel(options.tuning.instructions)),
          single_(*net, options, scalar_kernel) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        if (!needs_traces_)
            return (results.size() < kLeastWideRuns ? single_ : wide_).run(first, results, nullptr, usage());
        for (RunResult& result : results) {
            result = trace(first++, firings_);
            usage()->add(firings_, result.duration);
        }
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        RunResult result;
        single_.run(number, {&result, 1}, &firings, nullptr);
        return result;
    }

    [[nodiscard]] std::size_t runs_at_once() const override { return wide_.lanes(); }

private:
    static constexpr std::size_t kLeastWideRuns = 3;

    bool needs_traces_;
    LaneRace wide_, single_;
    Schedule firings_;
};

}  // namespace

SimulatorFactory simulators_for(std::shared_ptr<const Net> net, ControllerFactory controller,
                                const RunOptions& options) {
    return watched_simulators(std::move(net), std::move(controller), options, {});
}

SimulatorFactory watched_simulators(std::shared_ptr<const Net> net, ControllerFactory controller,
                                    const RunOptions& options, WatcherFactory watchers) {
    if (net->goal_kind() == Goal::Kind::none)
        throw InputError("a run needs a goal: add [goal] to the model, or pass --goal or --goal-deadlock");
    require_simulable_laws(*net);
    const bool takes_lanes = !watchers && !controller && !options.paired && options.tuning.lanes &&
                             LaneNet::suits(*net) && !outcome_at(*net, net->initial_marking());
    if (takes_lanes)
        return [net = std::move(net), options] { return std::make_unique<LaneSimulator>(net, options); };
    return
        [net = std::move(net), controller = std::move(controller), options, watchers = std::move(watchers)] {
            return std::make_unique<RunSimulator>(net, controller ? controller() : nullptr, options,
                                                  watchers ? watchers() : nullptr);
        };
}

}  // namespace tokenrace::core
