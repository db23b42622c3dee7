#include "io/control/shop_dialogue.hpp"

#include <fmt/format.h>

#include <charconv>

#include "engine/shop/description.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/spelling.hpp"
#include "io/results/shop_phrases.hpp"
#include "io/sheets/typed_dates.hpp"
#include "io/text/strings.hpp"
#include "sim/shop/shop_trace.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

const LineForm& shop_line_form() {
    static const LineForm form{{"event", "time", "job", "operation", "resource", "like", "route", "due",
                                "pieces", "executions", "weight", "more", "format"},
                               R"({"event": "end", "job": "WO-1", "time": 95})"};
    return form;
}

const std::string& text_under(const Json& said, const std::string& key) {
    if (!said.contains(key) || !said[key].is_string())
        throw InputError(fmt::format("it needs '{}', a name in quotes", key));
    return said[key].get_ref<const std::string&>();
}

double number_under(const Json& said, const std::string& key, double otherwise) {
    if (said.contains(key) && !said[key].is_number())
        throw InputError(fmt::format("'{}' must be a number", key));
    return said.value(key, otherwise);
}

void allow_only(const Json& said, std::initializer_list<std::string_view> keys) {
    for (const auto& item : said.items()) {
        const std::string& key = item.key();
        if (key == "event" || key == "time" || key == "more" || key == "format" ||
            std::ranges::count(keys, key) > 0)
            continue;
        throw InputError(fmt::format("'{}' does not belong to this event", key));
    }
}

/// A bare date is the day's end if `to_day_end`.
std::optional<WallTime> wall_time_in(std::string_view text, bool to_day_end) {
    const std::optional<TypedDate> date = parse_typed_date(text);
    if (!date || date->is_ambiguous()) return std::nullopt;
    return WallTime(std::chrono::seconds(date->day(false) * kSecondsInDay +
                                         date->seconds.value_or(to_day_end ? kSecondsInDay : 0)));
}

}  // namespace

ShopDialogue::ShopDialogue(LiveShop live) : live_(std::move(live)) {
    for (const ShopJob& job : live_.shop().jobs) jobs_.emplace(job.name, jobs_.size());
    for (const ShopResource& resource : live_.shop().resources)
        resources_.emplace(resource.name, resources_.size());
}

Json ShopDialogue::opening() {
    return reply(true);
}

std::string ShopDialogue::answer(std::string_view line) {
    ++lines_;
    try {
        const Json said = object_in_line(line, shop_line_form());
        if (said.contains("more") && !said["more"].is_boolean())
            throw InputError("'more' must be true or false");
        take(said);
        return one_line(reply(!said.value("more", false)));
    } catch (const Interrupted&) {
        throw;
    } catch (const Error& error) {
        return refusal_line(lines_, error.what());
    }
}

double ShopDialogue::time_in(const Json& said, const std::string& key) const {
    const Json value = said.value(key, Json());
    if (value.is_number() && (key == "due" || value.get<double>() >= 0)) return value;
    const std::optional<WallTime> wall =
        value.is_string() ? wall_time_in(value.get_ref<const std::string&>(), key == "due") : std::nullopt;
    if (!wall)
        throw InputError(fmt::format(
            R"(it needs '{}', a number of at least 0 or a date such as "2027-01-06T08:30")", key));
    if (!live_.shop().start)
        throw InputError(fmt::format("'{}' is a date, but the shop has no 'start' from which to count", key));
    if (key != "due" && *wall < *live_.shop().start) throw InputError("its time is before the shop's start");
    return shop_time(live_.shop(), *wall);
}

ShopIndex ShopDialogue::job_in(const Json& said, const std::string& key) const {
    const std::string& name = text_under(said, key);
    const auto found = jobs_.find(name);
    if (found != jobs_.end()) return found->second;
    throw InputError(
        fmt::format("'{}' is not a job.{}{}", shortened(name), nearest_shop_name(shortened(name), jobs_),
                    said["event"] == "arrive" && key == "job" ? " A new one needs 'like' or 'route'." : ""));
}

LiveShop::Pattern ShopDialogue::pattern_in(const Json& said) const {
    LiveShop::Pattern pattern;
    if (said.contains("job")) pattern.job = job_in(said, "job");
    if (said.contains("operation")) pattern.operation = text_under(said, "operation");
    if (!said.contains("resource")) return pattern;
    std::string_view name = text_under(said, "resource");
    if (const std::size_t mark = name.rfind('#');
        mark != std::string_view::npos && !resources_.contains(name)) {
        Tokens number = 0;
        const auto [end, fault] = std::from_chars(name.data() + mark + 1, name.data() + name.size(), number);
        if (fault == std::errc() && end == name.data() + name.size() && number > 0) {
            pattern.unit = number - 1;
            name = name.substr(0, mark);
        }
    }
    const auto found = resources_.find(name);
    if (found == resources_.end())
        throw InputError(fmt::format("'{}' is not a resource.{}", shortened(name),
                                     nearest_shop_name(shortened(name), resources_)));
    pattern.resource = found->second;
    const Tokens count = live_.shop().resources[found->second].count;
    if (pattern.unit.value_or(0) >= count)
        throw InputError(fmt::format("'{}' has a count of {}", name, count));
    if (count == 1) pattern.unit = 0;
    return pattern;
}

void ShopDialogue::take_new_order(const Json& said, double time) {
    allow_only(said,
               {"job", said.contains("like") ? "like" : "route", "due", "pieces", "executions", "weight"});
    const Shop& shop = live_.shop();
    ShopJob job{text_under(said, "job")};
    if (said.contains("like")) {
        const ShopJob& model = shop.jobs[job_in(said, "like")];
        job.route = model.route;
        job.pieces = model.pieces;
        job.lot_size = model.lot_size;
        job.part = model.part;
        job.executions = model.is_endless ? 1 : std::max(model.executions, 1);
    } else {
        ShopNames operations;
        for (ShopIndex index = 0; index < shop.operations.size(); ++index) {
            if (!operations.emplace(shop.operations[index].name, index).second)
                throw InputError(
                    "the names of this shop's operations are not unique, so a new order needs 'like'");
        }
        try {
            job.route = parse_route(text_under(said, "route"), operations);
        } catch (const InputError& error) {
            throw InputError(fmt::format("the route {}", error.what()));
        }
    }
    if (said.contains("due")) job.due = time_in(said, "due");
    job.pieces = number_under(said, "pieces", job.pieces);
    job.weight = number_under(said, "weight", 1);
    const double executions = number_under(said, "executions", job.executions);
    if (!(executions >= 1 && executions <= 1e9 && executions == std::floor(executions)))
        throw InputError("'executions' must be a whole number from 1 to 1,000,000,000");
    job.executions = static_cast<Tokens>(executions);
    live_.add(time, job);
    jobs_.emplace(job.name, jobs_.size());
}

void ShopDialogue::take(const Json& said) {
    const std::vector<std::string> events{"end", "fail", "repair", "arrive", "start", "clock"};
    const std::string event =
        said.contains("event") && said["event"].is_string() ? said["event"].get<std::string>() : "";
    if (std::ranges::count(events, event) == 0)
        throw InputError(fmt::format("it needs 'event', one of {}", fmt::join(events, ", ")));
    const double time = time_in(said, "time");
    if (event == "arrive" && (said.contains("like") || said.contains("route")))
        return take_new_order(said, time);
    const LiveShop::Pattern pattern = pattern_in(said);
    if (event == "clock") {
        allow_only(said, {});
        live_.pass(time);
    } else if (event == "arrive") {
        allow_only(said, {"job"});
        live_.arrive(time, job_in(said, "job"));
    } else if (event == "end" || event == "start") {
        allow_only(said, {"job", "operation", "resource"});
        if (!pattern.job && (event == "start" || !pattern.resource))
            throw InputError("it needs 'job', a name in quotes");
        event == "end" ? live_.finish(time, pattern) : live_.start(time, pattern);
    } else {
        allow_only(said, {"resource"});
        if (!pattern.resource || !pattern.unit)
            throw InputError(
                R"(it needs 'resource', with the unit's number where there are several: "lathe#2")");
        event == "fail" ? live_.fail(time, {*pattern.resource, *pattern.unit})
                        : live_.repair(time, {*pattern.resource, *pattern.unit});
    }
}

Json ShopDialogue::reply(bool is_advised) {
    const std::vector<LiveShop::Start> starts = is_advised ? live_.advise() : std::vector<LiveShop::Start>();
    const ShopRun& run = live_.run();
    const Shop& shop = live_.shop();
    const std::optional<Outcome> outcome = run.outcome();
    Json json{{"format", kResultFormat},
              {"status", outcome          ? kOutcomeNames.at(static_cast<std::size_t>(*outcome))
                         : starts.empty() ? "wait"
                                          : "fire"}};
    put_instant(json, "now", shop, shortest_decimal(run.scale(), run.now()));
    json["start"] = Json::array();
    for (const LiveShop::Start& start : starts) {
        const CompiledShop::Way& way = run.shop().ways[start.way];
        json["start"].push_back({{"job", shop.jobs[way.job].name},
                                 {"operation", shop.operations[way.operation].name},
                                 {"resources", unit_names(shop, start.units)},
                                 {"setup", start.setup},
                                 {"work", shortest_decimal(run.scale(), way.work)}});
    }
    json["next"] = nullptr;
    if (const auto next = is_advised ? live_.next_time() : std::nullopt)
        put_instant(json, "next", shop, shortest_decimal(run.scale(), run.scale().ticks(*next)));
    if (outcome == Outcome::deadlock) json["waits"] = deadlock_json(shop, deadlock_of(run))["waits"];
    return json;
}

}  // namespace tokenrace::core
