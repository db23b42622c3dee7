#include "tokenrace/compare.hpp"

#include "analysis/compare/cases.hpp"
#include "analysis/compare/comparison.hpp"
#include "analysis/library.hpp"

namespace tokenrace {
namespace {

CaseComparison compared_cases(const std::vector<Case>& cases, bool improves,
                              const SimulationOptions& options) {
    core::Settings settings{
        .threads = options.threads, .checkpoint = options.checkpoint, .simulation = options};
    settings.compare.improve = improves;
    for (const Case& one : cases) settings.compare.cases.push_back(core::case_identity(one));
    const auto pose = [&](const core::Settings&, const Listener& listener) {
        const core::Problem home(cases[0].plant, Scenario::nominal, {}, listener, core::Problem::Form::shop);
        return core::comparison_experiment(home, cases, improves, options);
    };
    return core::asked("compare", cases[0].plant, settings, options.listener, pose);
}

}  // namespace

CaseComparison compare(const std::vector<Case>& cases, const SimulationOptions& options) {
    if (cases.empty()) throw InputError("there is no case to compare");
    return compared_cases(cases, false, options);
}

CaseComparison compare_improvements(const Plant& plant, const AnyController& controller,
                                    const SimulationOptions& options) {
    return compared_cases({{"as it is", plant, controller}}, true, options);
}

}  // namespace tokenrace
