#include "commands/simulate/trace.hpp"

#include <fmt/format.h>

#include "io/output/csv.hpp"
#include "io/text/files.hpp"

namespace tokenrace::core {

OptionSpecs trace_options() {
    constexpr auto kIncidental = OptionSpec::Kind::incidental;
    return {{"trace",
             "FILE",
             "Write a run's firings as CSV, or as JSON if FILE ends in .json",
             "",
             {},
             kIncidental},
            {"trace-runs", "N", "How many runs the trace covers", "1", {}, kIncidental}};
}

void write_trace(const Request& request, const Net& net, const Arm& arm, std::uint64_t runs) {
    const std::string path = request.text("trace");
    const bool as_json = path.ends_with(".json");
    const std::unique_ptr<Simulator> simulator = arm.simulators();
    std::string csv = csv_line({"run", "time", "transition", "kind"});
    Json json{{"format", kResultFormat}, {"runs", Json::array()}};
    Schedule firings;
    for (std::uint64_t run = 0; run < std::min<std::uint64_t>(runs, request.whole("trace-runs", 1)); ++run) {
        const auto outcome = static_cast<std::size_t>(simulator->trace(run, firings).outcome);
        Json steps = Json::array();
        for (const auto& [t, ticks] : firings) {
            const double time = net.scale().units(ticks);
            const char* kind = net.is_move(t) ? "controllable" : "uncontrollable";
            if (as_json) {
                steps.push_back({{"transition", net.name(t)}, {"time", time}, {"kind", kind}});
            } else {
                csv += csv_line({std::to_string(run), fmt::format("{}", time), net.name(t), kind});
            }
        }
        if (as_json)
            json["runs"].push_back({{"outcome", kOutcomeNames[outcome]}, {"firings", std::move(steps)}});
    }
    write_file(path, as_json ? json_text(json) : csv);
}

}  // namespace tokenrace::core
