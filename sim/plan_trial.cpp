#include "sim/plan_trial.hpp"

#include <utility>

#include "engine/net/constants.hpp"
#include "sim/laws.hpp"
#include "sim/net/net_run.hpp"

namespace tokenrace::core {
namespace {

/// A plan may pass through the goal, or break a constraint.
std::shared_ptr<const Net> without_ends(const Net& net) {
    Model model = net.model();
    model.goal = {};
    model.constraints.clear();
    return std::make_shared<const Net>(Net(std::move(model)).with_roles(net.roles()));
}

class Timetable final : public Controller {
public:
    Timetable(const Net& net, Schedule plan) : moves_(std::move(plan)) {
        std::erase_if(moves_, [&](const Firing& step) { return !net.is_move(step.transition); });
    }

    Decision decide(const Situation& situation, Notes& notes) override {
        notes.resize(1);
        const auto next = [&] { return static_cast<std::size_t>(notes[0]); };
        if (next() < moves_.size() && situation.last == moves_[next()].transition) ++notes[0];
        if (next() == moves_.size()) return {};
        const auto [t, time] = moves_[next()];
        return {situation.now + situation.state.wait_for(t) == time ? t : kNoTransition};
    }

private:
    Schedule moves_;
};

class PlanTrial final : public Simulator {
public:
    PlanTrial(std::shared_ptr<const Net> net, Schedule plan, PlanWaits waits, std::uint64_t seed)
        : net_(std::move(net)),
          plan_(std::move(plan)),
          waits_(waits),
          seed_(seed),
          is_exact_(review_plan(*net_, plan_).is_exact()),
          moves_(std::ranges::count_if(plan_,
                                       [&](const Firing& step) { return net_->is_move(step.transition); })),
          run_(net_, make_timetable(*net_, plan_), {.max_firings = RunOptions{}.max_firings + plan_.size()}) {
    }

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
        const std::size_t done = !is_exact_                   ? 0
                                 : waits_ == PlanWaits::fixed ? steps_as_planned(number)
                                                              : steps_at_random(Stream(seed_, number));
        if (done < plan_.size()) return {Outcome::cut_off, true, 0, 0, done};
        return {Outcome::reached, false, 0, makespan(plan_), done};
    }

    std::size_t steps_as_planned(std::uint64_t number) {
        run_.start(seed_, number);
        for (std::ptrdiff_t left = moves_; left > 0 || run_.now() < makespan(plan_);) {
            const std::size_t done = std::min<std::size_t>(run_.firings(), plan_.size() - 1);
            if (!run_.step(makespan(plan_))) return done;
            if (net_->is_move(run_.last())) {
                --left;
            } else if (!is_constant(*net_, run_.last())) {
                return done;
            }
        }
        return plan_.size();
    }

    std::size_t steps_at_random(Stream stream) {
        marking_ = net_->initial_marking();
        Time now = 0;
        for (std::size_t i = 0; i < plan_.size(); ++i) {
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
    bool is_exact_;
    std::ptrdiff_t moves_;
    NetRun run_;
    Marking marking_;
};

}  // namespace

std::unique_ptr<Controller> make_timetable(const Net& net, const Schedule& plan) {
    return std::make_unique<Timetable>(net, plan);
}

SimulatorFactory plan_trials(const std::shared_ptr<const Net>& net, Schedule plan, PlanWaits waits,
                             std::uint64_t seed) {
    return [net = without_ends(*net), plan = std::move(plan), waits, seed] {
        return std::make_unique<PlanTrial>(net, plan, waits, seed);
    };
}

}  // namespace tokenrace::core
