#include "analysis/campaign/fingerprinter.hpp"

#include "analysis/questions/controllers.hpp"
#include "io/plant/load.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// Bounds the search for the spelling of a checkpoint of format 1 to about a second.
constexpr std::size_t kMostHashedRequests = 100'000;

/// The options that format 1 hashed, in its order. Empty for a command that it did not have.
std::vector<std::string> options_of_format_1(const std::string& command) {
    const std::map<std::string, std::string> own{
        {"simulate",
         "precision min-runs deadline max-firings max-time usage controller memory seed depth horizon "
         "durations plan-budget max-risk grid base rollouts rollout-budget"},
        {"plan",
         "planner heuristic time-limit max-expanded beam-global beam-local beam-ties grade depth horizon "
         "durations max-risk pareto"},
        {"risk", "sequence seed depth horizon"},
        {"inspect", "timed structure-only sequence"},
    };
    if (!own.contains(command)) return {};
    const std::string all = own.at(command) +
                            " set scenario goal goal-exactly goal-deadlock max-states delay rate law "
                            "controllable uncontrollable servers supervise";
    const std::vector<std::string_view> names = split_at(all, ' ');
    return {names.begin(), names.end()};
}

/// `request` without what `plant_identity` covers.
Request::Options spelling_beside_plant(const Request& request) {
    Settings settings = request.settings();
    settings.load = {};
    Request::Options spelling = Request(request.spec().name, {}, std::move(settings)).spelling();
    std::erase_if(spelling, [&](const auto& option) {
        return option.first == "runs" ||
               option.second == std::vector{request.spec().option(option.first)->fallback};
    });
    return spelling;
}

}  // namespace

const LoadedModel& Fingerprinter::plain_model(const Request& request) {
    if (const std::optional<Plant>& held = request.plant()) return *held->loaded();
    LoadOptions options = request.settings().load;
    options.untimed = true;
    LoadOptions plain = options;
    plain.parameters.clear();
    auto& model = models_[plant_identity(request.model_files(), plain, {}, *session_)];
    if (!model) model = load_defaults(request.model_files(), options, *session_);
    return *model;
}

std::string Fingerprinter::controller_of(const Request& request) {
    const Settings settings = request.settings();
    return controller_name(
        resolved_controller(settings.controller, plain_model(request), settings.simulation));
}

Json Fingerprinter::identity_of(const Request& request) {
    Request::Options options = spelling_beside_plant(request);
    if (request.spec().name == "simulate") options["controller"] = {controller_of(request)};
    if (plain_model(request).described_shop) {  // whose rollouts have other defaults than a net's
        const ControllerOptions given = request.settings().simulation.controller;
        if (given.rollouts) options["rollouts"] = {std::to_string(*given.rollouts)};
        if (given.rollout_budget) options["rollout-budget"] = {std::to_string(*given.rollout_budget)};
    }
    if (options.contains("policy")) options["policy"] = {session_->fingerprint_of(options["policy"].front())};
    const std::optional<Plant>& held = request.plant();
    LoadOptions load = request.settings().load;
    load.untimed = true;
    return Json::array(
        {request.spec().name, options,
         held ? plant_identity(*held)
              : plant_identity(request.model_files(), load, plain_model(request).parameters, *session_)});
}

std::string Fingerprinter::of(const std::vector<Group>& groups) {
    Json identity = Json::array();
    for (const Group& group : groups) {
        for (std::size_t i = 0; i < group.requests.size(); ++i) {
            identity.push_back(blamed_on(
                group.origins[i], [&] { return fingerprint(json_text(identity_of(group.requests[i]))); }));
        }
        identity.push_back(group.pairs);
    }
    return fingerprint(identity.dump());
}

void Fingerprinter::give_shops_mpc(std::vector<Group>& groups) {
    for (Group& group : groups) {
        for (Request& request : group.requests) {
            if (request.spec().name == "simulate" &&
                controller_name(request.settings().controller) == "auto" &&
                plain_model(request).described_shop && controller_of(request) != "race") {
                request.set("controller", "mpc");
            }
        }
    }
}

std::map<std::string, std::vector<Json>> Fingerprinter::old_spellings(const Request& request) {
    std::map<std::string, std::vector<Json>> spellings;
    Request::Options spelt = request.spelling();
    for (const std::string& name : options_of_format_1(request.spec().name)) {
        const OptionSpec& option = *request.spec().option(name);
        std::vector<Json>& ways = spellings[name];
        const auto add = [&](const Json& way) {
            if (std::ranges::find(ways, way) == ways.end()) ways.push_back(way);
        };
        const bool is_list = option.kind == OptionSpec::Kind::repeatable;
        const std::string usual = spelt.contains(name) ? spelt[name].front() : option.fallback;
        if (request.has(name)) add(is_list ? Json(request.all(name)) : Json(request.text(name)));
        if (name == "controller") {
            const bool stops_dead = plain_model(request).model.goal.kind == Goal::Kind::deadlock;
            add(controller_of(request));
            if (controller_of(request) == (stops_dead ? "race" : "mpc")) add(nullptr);
            continue;
        }
        add(usual.empty() ? Json() : is_list ? Json(spelt[name]) : Json(usual));
        if (name == "scenario") add(*(std::ranges::find(option.choices, usual) + 1));
        const bool is_real = option.value_name == "TIME" || option.value_name == "P";
        if (is_real && !usual.empty() && usual.find_first_of(".e") == std::string::npos) add(usual + ".0");
    }
    return spellings;
}

bool Fingerprinter::had_in_format_1(const std::vector<Group>& groups, const std::string& saved) {
    std::vector<std::map<std::string, std::vector<Json>>> spellings;  // by request
    std::map<std::string, std::size_t> counts;  // by option, the most ways that any request has
    for (const Group& group : groups) {
        for (const Request& request : group.requests) {
            const auto& ways = spellings.emplace_back(old_spellings(request));
            for (const auto& option : request.spelling()) {
                const bool is_default =
                    option.second == std::vector{request.spec().option(option.first)->fallback};
                if (!ways.contains(option.first) && option.first != "runs" && option.first != "paired" &&
                    !is_default)
                    return false;
            }
            for (const auto& [name, list] : ways) counts[name] = std::max(counts[name], list.size());
        }
    }
    // Each attempt is a number whose digits pick, for each option, one way for all the requests.
    for (std::size_t attempt = 0; attempt * spellings.size() <= kMostHashedRequests; ++attempt) {
        std::map<std::string, std::size_t> picks;
        std::size_t digits = attempt;
        for (const auto& [name, count] : counts) picks[name] = std::exchange(digits, digits / count) % count;
        if (digits > 0) break;
        Json identity = Json::array();
        auto ways = spellings.begin();
        for (const Group& group : groups) {
            for (const Request& request : group.requests) {
                Json options = Json::object();
                for (const std::string& name : options_of_format_1(request.spec().name)) {
                    const Json& way = (*ways)[name][std::min(picks[name], (*ways)[name].size() - 1)];
                    if (!way.is_null()) options[name] = way;
                }
                identity.push_back(
                    fingerprint(json_text({request.spec().name, plain_model(request).fingerprint, options})));
                ++ways;
            }
            identity.push_back(group.pairs);
        }
        if (fingerprint(identity.dump()) == saved) return true;
    }
    return false;
}

}  // namespace tokenrace::core
