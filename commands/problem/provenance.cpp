#include "commands/problem/provenance.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>
#include <cmath>

namespace tokenrace::core {

Json provenance(const Problem& problem, const Request& request) {
    // Appended, since looking each name up would take quadratic time.
    Json::object_t parameters;
    for (const auto& [name, value] : problem.loaded->parameters) {
        parameters.emplace_back(name, std::isfinite(value) ? Json(value) : Json(fmt::format("{}", value)));
    }
    return {{"command", request.spec().name},       {"model", problem.loaded->model.name},
            {"fingerprint", problem.fingerprint},   {"parameters", std::move(parameters)},
            {"options", options_in_force(request)}, {"command_line", request.command_line()}};
}

Json options_in_force(const Request& request) {
    Json options = Json::object();
    for (const OptionSpec& option : request.spec().options) {
        if (option.kind == OptionSpec::Kind::incidental || request.text(option.name).empty()) continue;
        options[option.name] = option.kind == OptionSpec::Kind::repeatable ? Json(request.all(option.name))
                                                                           : Json(request.text(option.name));
    }
    return options;
}

std::string fingerprint(std::string_view bytes) {
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return fmt::format("{:016x}", crc.checksum());
}

}  // namespace tokenrace::core
