#include "analysis/study/show_check.hpp"

#include <set>

#include "analysis/prepare.hpp"
#include "analysis/study/shown.hpp"
#include "engine/support/interrupt.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostTrials = 6;
constexpr std::uint64_t kTrialRuns = 2;

/// By command: the keys that need no trial, or that a trial might not come upon. One that ends in a dot
/// stands for all that begin so.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kUsualKeys{{
    {"simulate",
     "runs firings guesses expected note stopped_early duration.mean duration.std duration.min duration.max "
     "duration.p50 "
     "duration.p90 duration.p99 duration.doubtful deviation.probability objective.mean usage.bottleneck"},
    {"plan",
     "makespan lower_bound optimal found expanded firings risk.belief risk.proposition1 risk.exact "
     "nominal_makespan "
     "naive_makespan stopped_by_time_limit objective.value awaiting. pareto. firings. grade. jobs."},
    {"risk", "belief proposition1 exact simulated.probability simulated_exponential.probability"},
    {"inspect",
     "places transitions arcs markings edges deadlocks legal dangerous forbidden timed_states bounds. jobs."},
    {"measure", "runs states firings warm_up run_length closed_classes precision.met"},
}};

bool is_usual(const Request& request, std::string_view key) {
    if (key == "error" || key == "performance.seconds") return true;
    const auto* usual =
        std::ranges::find(kUsualKeys, request.spec().name, &decltype(kUsualKeys)::value_type::first);
    for (const std::string_view known :
         usual == kUsualKeys.end() ? std::vector<std::string_view>() : split_at(usual->second, ' ')) {
        if (known == key || (known.ends_with('.') && key.starts_with(known) &&
                             key.find_first_of("+*/^(<>=") == std::string_view::npos))
            return true;
    }
    const std::vector<std::string> measures = request.all("measure");
    for (std::size_t i = 0; i < measures.size(); ++i) {
        if (key == measures[i].substr(measures[i].find(':') + 1) && !measures[i].starts_with("late"))
            return true;
        if (key == "measures." + std::to_string(i)) return true;
    }
    return std::ranges::any_of(
               request.all("set"),
               [&](const std::string& setting) { return setting.substr(0, setting.find('=')) == key; }) &&
           key.find('.') == std::string_view::npos;
}

/// Null when the trial has no answer, and so tells nothing.
Json trial_result(Request request, Session session) {
    session.listener = {};
    try {
        if (request.spec().option("runs") != nullptr) request.set("runs", std::to_string(kTrialRuns));
        if (request.spec().option("time-limit") != nullptr) request.set("time-limit", "0.2");
        const auto [finish, runs] = prepare(request, session);
        const BatchTally tally =
            runs.arms.empty() ? BatchTally{} : Batch(runs.arms, runs.pairs).run(0, kTrialRuns);
        const Answer answer = finish({tally.arms, tally.pairs});
        return answer.status == Status::answered ? answer.json : Json();
    } catch (const Interrupted&) {
        throw;
    } catch (const Error&) {
        return {};
    }
}

/// Requests that agree in this have the same keys.
std::vector<std::string> shape_of(const Request& request) {
    std::vector<std::string> shape{request.spec().name, request.arguments().front()};
    for (const auto& [name, values] : request.options()) {
        shape.push_back(name);
        if (name == "measure" || !request.spec().option(name)->choices.empty())
            shape.insert(shape.end(), values.begin(), values.end());
    }
    return shape;
}

}  // namespace

void check_shows(const Study& study, const Session& session) {
    std::map<std::pair<std::size_t, std::string>, std::map<std::vector<std::string>, const Request*>> asked;
    for (const StudyRow& row : study.rows) {
        for (const StudyCell& cell : row.cells) {
            if (cell.show_line == 0) continue;
            auto& shapes = asked[{cell.show_line, cell.show}];
            for (const Request& request : cell.requests) {
                if (shapes.size() <= kMostTrials) shapes.try_emplace(shape_of(request), &request);
            }
        }
    }
    std::map<std::vector<std::string>, Json> trials;
    for (const auto& [shown, shapes] : asked) {
        // Empty when the show may be good.
        const auto complaint = [&, &show = shown.second](const Request& request,
                                                         const Json& result) -> std::string {
            const auto is_known = [&](std::string_view key) {
                return is_usual(request, key) || figure_at(result, key).has_value();
            };
            try {
                std::ignore = parse_show(show, is_known, request.spec().name, result);
                return "";
            } catch (const InputError& error) {
                return error.what();
            }
        };
        std::string reason;
        const auto is_refused = [&](const auto& shape) {
            if (complaint(*shape.second, Json::object()).empty()) return false;
            if (!trials.contains(shape.first)) trials[shape.first] = trial_result(*shape.second, session);
            if (trials[shape.first].is_null()) return false;
            reason = complaint(*shape.second, trials[shape.first]);
            return !reason.empty();
        };
        if (shapes.size() <= kMostTrials && std::ranges::all_of(shapes, is_refused))
            Source{study.file, ""}.fail(shown.first, reason);
    }
}

}  // namespace tokenrace::core
