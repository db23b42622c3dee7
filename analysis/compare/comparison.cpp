#include "analysis/compare/comparison.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "analysis/campaign/assignment.hpp"
#include "analysis/compare/improvements.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/simulate.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

struct PreparedCase {
    CaseComparison::Entry entry;
    std::optional<Problem> problem;
    Experiment<Simulation> experiment;  // without an arm when the case cannot be run
    std::size_t arm = 0;
};

SimulationOptions options_of_case(const Case& one, const SimulationOptions& shared) {
    SimulationOptions own = one.options.value_or(shared);
    own.runs = shared.runs;
    own.seed = shared.seed;
    own.precision = shared.precision;
    own.min_runs = shared.min_runs;
    own.max_runs = shared.max_runs;
    own.objective = shared.objective;
    own.paired = true;
    refuse_if(own.controller.save_policy.has_value(), "save-policy",
              "is for simulate: compare fits a policy for each case");
    return own;
}

/// Passes on what the cases have warned of and `told` does not have.
void pass_warnings(const Problem& home, std::span<const PreparedCase> cases, std::set<std::string>& told) {
    constexpr std::size_t kMostNamed = 3;
    std::vector<std::string> order;
    std::map<std::string, std::vector<std::string>> labels;
    std::size_t posed = 0;
    for (const PreparedCase& one : cases) {
        if (!one.problem || one.experiment.runs.arms.empty()) continue;
        ++posed;
        for (const std::string& warning : one.problem->warnings()) {
            if (told.contains(warning)) continue;
            if (!labels.contains(warning)) order.push_back(warning);
            labels[warning].push_back(one.entry.label);
        }
    }
    // An improvement is the first case with one change, so it repeats much of what that says in other
    // numbers.
    std::size_t of_improvements = 0;
    for (const std::string& warning : order) {
        std::vector<std::string>& names = labels[warning];
        told.insert(warning);
        const auto is_improved = [&](const PreparedCase& one) {
            return one.entry.improvement && one.entry.label == names[0];
        };
        if (std::ranges::any_of(cases, is_improved) && ++of_improvements > kMostNamed) continue;
        const std::size_t more = names.size() - std::min(names.size(), kMostNamed);
        const bool is_general = names.size() == posed || (more > 0 && names[0] == cases[0].entry.label &&
                                                          cases.back().entry.improvement);
        names.resize(names.size() - more);
        home.warn(is_general ? warning
                             : fmt::format("in '{}'{}: {}", fmt::join(names, "', '"),
                                           more > 0 ? fmt::format(" and {} more", more) : "", warning));
    }
    if (of_improvements > kMostNamed)
        home.warn(
            fmt::format("{} more warnings are about single improvements", of_improvements - kMostNamed));
}

void rank_improvements(CaseComparison& result) {
    const auto first = std::ranges::find_if(
        result.cases, [](const CaseComparison::Entry& entry) { return entry.improvement.has_value(); });
    std::ranges::stable_sort(first, result.cases.end(), {}, [](const CaseComparison::Entry& entry) {
        return entry.difference ? entry.difference->value : HUGE_VAL;
    });
    if (first == result.cases.end()) return;
    const CaseComparison::Entry& best = *first;
    if (best.improvement && best.difference && best.difference->high < 0)
        result.bottleneck = best.improvement->resource;
}

CaseComparison::Entry finished_case(const PreparedCase& one, const TimeScale& first_scale, bool is_shop,
                                    const Tallies& tallies) {
    CaseComparison::Entry entry = one.entry;
    if (one.experiment.runs.arms.empty()) return entry;
    const Simulation& simulation = entry.simulation =
        one.experiment.finish({tallies.arms.subspan(one.arm, 1)});
    if (is_shop && simulation.objective) entry.objective = simulation.objective->mean;
    if (!is_shop && simulation.duration) entry.objective = simulation.duration->mean;
    if (one.arm == 0) {
        entry.paired_runs = simulation.outcomes.reached;
        if (entry.objective) entry.difference = Interval{};
        return entry;
    }
    const PairTally& pair = tallies.pairs[one.arm - 1];
    const PairedMoments& sums = is_shop ? pair.objective : pair.durations;
    entry.paired_runs = sums.first.count;
    if (entry.paired_runs > 0)
        entry.difference = paired_difference(sums, one.experiment.runs.arms[0].scale, first_scale);
    return entry;
}

}  // namespace

Experiment<CaseComparison> comparison_experiment(const Problem& home, std::vector<Case> cases, bool improves,
                                                 const SimulationOptions& options) {
    const Shop* shop = cases.front().plant.shop();
    SimulationOptions shared = options;
    if (shop != nullptr) shared.objective = options.objective.value_or(default_objective(*shop));
    std::vector<std::optional<CaseComparison::Improvement>> improvements(cases.size());
    if (improves) {
        cases[0].controller = controller_for_improvements(home, cases[0], options_of_case(cases[0], shared));
        for (auto& [improvement, improved] : improvements_of(cases[0])) {
            improvements.emplace_back(improvement);
            cases.push_back(std::move(improved));
        }
    }

    const auto prepared = std::make_shared<std::vector<PreparedCase>>();
    Replications runs{{}, {}, stopping_of(shared)};
    for (const Case& one : cases) {
        throw_if_interrupted();
        const std::size_t index = prepared->size();
        PreparedCase& made =
            prepared->emplace_back(PreparedCase{{.label = one.label, .improvement = improvements[index]}});
        const Listener listener{
            {}, [home, index, count = cases.size()](const std::string& label, double done) {
                if (!label.empty())
                    home.show_progress("preparing the cases",
                                       (static_cast<double>(index) + done) / static_cast<double>(count));
            }};
        const SimulationOptions own = options_of_case(one, shared);
        try {
            blamed_on(fmt::format("in case '{}': ", one.label), [&] {
                if ((one.plant.shop() == nullptr) != (shop == nullptr))
                    throw InputError("a shop cannot be compared with a net");
                made.experiment = simulation_experiment(
                    made.problem.emplace(controlled_problem(one.plant, one.controller, own, listener)),
                    one.controller, own);
            });
        } catch (const NoAnswer& error) {
            if (index == 0) throw NoAnswer(fmt::format("in case '{}': {}", one.label, error.what()));
            made.entry.simulation.error = error.what();
            continue;
        }
        made.arm = runs.arms.size();
        runs.arms.push_back(made.experiment.runs.arms[0]);
        if (index > 0) runs.pairs.emplace_back(made.arm, 0);
    }
    home.show_progress("", 1);
    const std::vector<std::string>& of_first = home.warnings();
    std::set<std::string> told(of_first.begin(), of_first.end());
    pass_warnings(home, *prepared, told);

    const auto finish = [=, scale = runs.arms[0].scale,
                         objective =
                             shop != nullptr ? shared.objective : std::nullopt](const Tallies& tallies) {
        CaseComparison result{objective};
        for (const PreparedCase& one : *prepared)
            result.cases.push_back(finished_case(one, scale, objective.has_value(), tallies));
        rank_improvements(result);
        std::set<std::string> known = told;
        pass_warnings(home, *prepared, known);
        for (const CaseComparison::Entry& entry : result.cases) {
            if (!entry.simulation.error.empty())
                home.warn(fmt::format("in '{}': {}", entry.label, entry.simulation.error));
        }
        result.warnings = home.warnings();
        return result;
    };
    return {finish, std::move(runs)};
}

}  // namespace tokenrace::core
