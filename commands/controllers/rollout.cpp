#include "commands/controllers/rollout.hpp"

#include <fmt/format.h>

#include "engine/net/survival.hpp"
#include "io/output/numbers.hpp"
#include "sim/rollout/rollout.hpp"

namespace tokenrace::core {
namespace {

/// Sets the rollouts' random numbers apart from those of every run.
constexpr std::uint64_t kRolloutStream = ~std::uint64_t{0} - 7;
constexpr std::uint64_t kPilotFirings = 100'000;

struct Base {
    std::string name;
    ControllerFactory factory;
    Pilot pilot;
};

Base try_base(const std::string& name, const Problem& problem, const Request& request,
              const RolloutOptions& options) {
    Base base{name, choose_controller(name, problem, request).factory};
    base.pilot = fly_pilot(*problem.net, base.factory, options.memory, options.seed, kPilotFirings);
    return base;
}

/// The race is by far the cheapest, but it walks into deadlocks and past exact goals.
Base choose_base(const Problem& problem, const Request& request, const RolloutOptions& options) {
    if (const std::string name = request.text("base"); name != "auto")
        return try_base(name, problem, request, options);
    Base race = try_base("race", problem, request, options);
    if (race.pilot.reached == 1) return race;
    Base mpc = try_base("mpc", problem, request, options);
    return mpc.pilot.reached > race.pilot.reached ? mpc : race;
}

}  // namespace

OptionSpecs rollout_controller_options() {
    const RolloutOptions usual;
    return {{"base",
             "NAME",
             "For rollout: the policy that its futures follow",
             "auto",
             {"auto", "race", "mpc", "plan"}},
            {"rollouts", "N", "For rollout: most futures for each option of a choice",
             std::to_string(usual.samples)},
            {"rollout-budget", "N", "For rollout: simulated firings after which a choice is made",
             std::to_string(usual.budget)}};
}

ControllerChoice rollout_controller(const Problem& problem, const Request& request) {
    const Net& net = *problem.net;
    require_known_laws(net, "the rollout controller");
    const RolloutOptions options{memory_in(request), derive_seed(seed_in(request), kRolloutStream),
                                 static_cast<std::uint64_t>(request.whole("rollouts", 1, 1'000'000)),
                                 static_cast<std::uint64_t>(request.whole("rollout-budget", 1))};
    const Base base = choose_base(problem, request, options);
    return {
        [kept = problem.net, base, options] {
            return make_rollout_controller(*kept, base.factory, base.pilot, options);
        },
        {{"rollout", {{"base", base.name}, {"rollouts", options.samples}, {"budget", options.budget}}}},
        {Paragraph{fmt::format(
            "Each choice simulates up to {} for each option under the {} controller, within a budget of {}.",
            count_text(options.samples, "future"), base.name, count_text(options.budget, "firing"))}}};
}

}  // namespace tokenrace::core
