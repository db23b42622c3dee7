#include "sim/plan_trial.hpp"

#include <utility>

#include "sim/laws.hpp"
#include "sim/net/net_run.hpp"

namespace tokenrace::core {
namespace {

/// Names the steps of a plan one after another, and gives up at one that is not a move.
class PlanReader final : public Controller {
public:
    PlanReader(const Net& net, const Schedule& plan) : net_(&net), plan_(&plan) {}

    Decision decide(const Situation& /*situation*/, Notes& notes) override {
        notes.resize(1);
        const auto step = static_cast<std::size_t>(notes[0]++);
        if (step == plan_->size() || !net_->is_move((*plan_)[step].transition)) return {kNoTransition, true};
        return {(*plan_)[step].transition};
    }

private:
    const Net* net_;
    const Schedule* plan_;
};

class PlanTrial final : public Simulator {
public:
    PlanTrial(std::shared_ptr<const Net> net, Schedule plan, PlanWaits waits, std::uint64_t seed)
        : net_(std::move(net)),
          plan_(std::move(plan)),
          waits_(waits),
          seed_(seed),
          run_(net_, std::make_shared<PlanReader>(*net_, plan_), {.max_firings = plan_.size() + 1}) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) result = attempt(first++);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        const RunResult result = attempt(number);
        firings.assign(plan_.begin(), plan_.begin() + static_cast<std::ptrdiff_t>(result.firings));
        return result;
    }

private:
    RunResult attempt(std::uint64_t number) {
        const std::size_t done =
            waits_ == PlanWaits::fixed ? steps_as_planned(number) : steps_at_random(Stream(seed_, number));
        if (done < plan_.size()) return {Outcome::cut_off, true, 0, 0, done};
        return {Outcome::reached, false, 0, makespan(plan_), done};
    }

    std::size_t steps_as_planned(std::uint64_t number) {
        run_.start(seed_, number);
        while (run_.step(kNever) && !run_.result().deviated) {
        }
        return run_.firings() - (run_.result().deviated ? 1 : 0);
    }

    std::size_t steps_at_random(Stream stream) {
        marking_ = net_->initial_marking();
        Time now = 0;
        for (std::size_t i = 0; i < plan_.size(); ++i) {
            if (!net_->is_move(plan_[i].transition)) return i;
            const auto mean = static_cast<double>(plan_[i].time - std::exchange(now, plan_[i].time));
            if (const double hazard = net_->hazard(marking_); hazard > 0) {
                const double wait = mean * unit_exponential(stream);
                if (unit_exponential(stream) / hazard < wait) return i;
            }
            net_->fire(plan_[i].transition, marking_);
        }
        return plan_.size();
    }

    std::shared_ptr<const Net> net_;
    Schedule plan_;
    PlanWaits waits_;
    std::uint64_t seed_;
    NetRun run_;
    Marking marking_;
};

}  // namespace

SimulatorFactory plan_trials(std::shared_ptr<const Net> net, Schedule plan, PlanWaits waits,
                             std::uint64_t seed) {
    return [net = std::move(net), plan = std::move(plan), waits, seed] {
        return std::make_unique<PlanTrial>(net, plan, waits, seed);
    };
}

}  // namespace tokenrace::core
