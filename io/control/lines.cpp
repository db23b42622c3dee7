#include "io/control/lines.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

double shortest_decimal(const TimeScale& scale, Time time) {
    const double exact = scale.units(time);
    double power = 1;
    for (int decimals = 0; decimals <= 15; ++decimals, power *= 10) {
        const double rounded = std::round(exact * power) / power;
        if (scale.ticks(rounded) == time) return rounded;
    }
    return exact;
}

std::string one_line(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json object_in_line(std::string_view line, const LineForm& form) {
    if (line.size() > kMaxControlLineBytes) {
        throw InputError(fmt::format("it is longer than the limit of {} bytes", kMaxControlLineBytes));
    }
    const auto wrong_shape = [&] {
        return InputError(fmt::format("it must be one JSON object like {}", form.example));
    };
    if (trimmed(line).empty() || line.find('\0') != std::string_view::npos) throw wrong_shape();
    std::vector<std::string> seen;
    const auto check = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        using Event = Json::parse_event_t;
        if (event == Event::array_start || (event == Event::object_start && depth > 0)) throw wrong_shape();
        if (event != Event::key) return true;
        const auto& key = parsed.get_ref<const std::string&>();
        if (std::ranges::count(form.keys, key) == 0) {
            throw InputError(fmt::format("the key '{}' is unknown.{}", shortened(key),
                                         did_you_mean(shortened(key), form.keys)));
        }
        if (std::ranges::count(seen, key) > 0) throw InputError(fmt::format("the key '{}' comes twice", key));
        seen.push_back(key);
        return true;
    };
    try {
        Json object = Json::parse(line, check);
        if (!object.is_object()) throw wrong_shape();
        if (object.value("format", Json(kResultFormat)) != kResultFormat)
            throw InputError(fmt::format("'format' must be {}, if it is given", kResultFormat));
        return object;
    } catch (const Json::parse_error& error) {
        throw InputError(
            fmt::format("it is not JSON from byte {} on; it must be like {}", error.byte, form.example));
    } catch (const Json::out_of_range&) {
        throw InputError("it holds a number that is too large");
    }
}

std::string refusal_line(std::uint64_t number, std::string_view cause) {
    return one_line({{"format", kResultFormat},
                     {"status", "error"},
                     {"error", fmt::format("line {}: {}", number, cause)}});
}

}  // namespace tokenrace::core
