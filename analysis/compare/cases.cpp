#include "analysis/compare/cases.hpp"

#include "analysis/campaign/assignment.hpp"
#include "io/plant/load.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr const char* kUnchangedLabel = "as it is";

/// Commas within brackets belong to a law or a formula.
std::vector<std::string_view> items_of_case(std::string_view text) {
    std::vector<std::string_view> items;
    int depth = 0;
    for (std::size_t from = 0, at = 0; at <= text.size(); ++at) {
        if (at < text.size()) depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
        if (at < text.size() && (text[at] != ',' || depth > 0)) continue;
        if (const std::string_view item = trimmed(text.substr(from, at - from)); !item.empty())
            items.push_back(item);
        from = at + 1;
    }
    return items;
}

void set_in_case(std::string_view name, const std::string& value, Request& request) {
    const std::size_t dot = name.rfind('.');
    const std::string_view figure = dot == std::string_view::npos ? "" : name.substr(dot + 1);
    if (figure == "shift" || (figure == "shifts" && !parse_number(value)))
        return void(request.set("shift", fmt::format("{}={}", name.substr(0, dot), value)));
    try {
        request.set("set", fmt::format("{}={}", name, value));
    } catch (const InputError&) {
        throw InputError(fmt::format(
            "'{}' is not an option, so it needs a number, and '{}' is none. For any other change, "
            "edit a copy of the model and simulate that",
            name, value));
    }
}

/// A name is a parameter of the model if it has one of that name, and else an option. Two dashes make it an
/// option.
void apply_case_item(std::string_view item, const Parameters& parameters, Request& request) {
    constexpr auto kShared = std::to_array<std::string_view>(
        {"mean", "throughput", "reach", "time-to", "late", "measure", "at", "by", "before", "method",
         "importance", "case", "improve", "runs", "precision", "min-runs", "seed", "objective"});
    const std::size_t equals = item.find('=');
    std::string_view name = trimmed(item.substr(0, equals));
    const std::string value(equals == std::string_view::npos ? "true" : trimmed(item.substr(equals + 1)));
    const bool has_dashes = name.starts_with("--");
    if (has_dashes) name.remove_prefix(2);
    const OptionSpec* option = request.spec().option(name);
    if (equals == std::string_view::npos && (option == nullptr || !option->value_name.empty()))
        throw InputError(fmt::format("'{}' must be NAME=VALUE, such as controller=edd or saw.count=2", item));
    if (!has_dashes && (option == nullptr || parameters.contains(std::string(name))))
        return set_in_case(name, value, request);
    refuse_if(option != nullptr &&
                  (option->kind == OptionSpec::Kind::incidental || std::ranges::count(kShared, name) > 0),
              name, "is the same for all cases, so give it outside --case");
    refuse_if(name == "policy" && request.has("checkpoint"), name,
              "within a case cannot be combined with --checkpoint");
    request.set(name, value);
}

/// A plant that is at hand has no files to read again.
Plant plant_of_case(const Request& request, const Request& base, const Plant& unchanged, Session& session) {
    const auto loading = [](const Request& one, bool with_parameters) {
        Settings settings{one.settings().load};
        if (!with_parameters) settings.load.parameters.clear();
        return Request("convert", {}, std::move(settings)).spelling();
    };
    if (loading(request, true) == loading(base, true)) return unchanged;
    const LoadOptions load = request.settings().load;
    if (!request.plant()) return Plant(load_plant(request.model_files(), load, session));
    if (unchanged.shop() == nullptr || loading(request, false) != loading(base, false))
        throw InputError(
            "this changes how the model is read, so it needs the model's file in place of a loaded plant");
    return with_other_shop(unchanged, *unchanged.shop(), {load.parameters.begin(), load.parameters.end()});
}

}  // namespace

std::vector<Case> cases_of(const Request& request, const Plant& unchanged, Session& session) {
    const Settings shared = request.settings();
    std::vector<std::string> texts = shared.compare.cases;
    if (texts.empty() && !shared.compare.improve)
        throw InputError(
            "compare needs --case or --improve, as in --case controller=edd --case controller=tuned");
    if (texts.size() < (shared.compare.improve ? 1U : 2U)) texts.insert(texts.begin(), "");
    std::vector<Case> cases;
    for (const std::string& text : texts) {
        const std::string label(trimmed(text).empty() ? kUnchangedLabel : trimmed(text));
        blamed_on(fmt::format("in case '{}': ", label), [&] {
            Request own = request;
            for (const std::string_view item : items_of_case(text))
                apply_case_item(item, unchanged.loaded()->parameters, own);
            const Settings settings = own.settings();
            cases.push_back({label, plant_of_case(own, request, unchanged, session), settings.controller,
                             settings.simulation});
        });
    }
    return cases;
}

std::string case_identity(const Case& one) {
    const Request request(
        "simulate", one.plant,
        {.controller = one.controller, .simulation = one.options.value_or(SimulationOptions{})});
    Request::Options spelling = request.spelling();
    spelling.erase("runs");
    return json_text(Json::array(
        {plant_identity(one.plant), controller_name(one.controller), one.options.has_value(), spelling}));
}

}  // namespace tokenrace::core
