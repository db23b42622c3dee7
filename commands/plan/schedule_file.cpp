#include "commands/plan/schedule_file.hpp"

#include <fmt/format.h>

#include "io/output/csv.hpp"
#include "io/text/files.hpp"

namespace tokenrace::core {

OptionSpec schedule_option() {
    return {"schedule", "FILE", "Write the schedule as CSV", "", {}, OptionSpec::Kind::incidental};
}

void write_schedule(const std::string& path, const Json& result) {
    const bool is_shop = result.contains("operations");
    const std::vector<std::string> columns =
        is_shop ? std::vector<std::string>{"start", "end", "job", "operation", "resources"}
                : std::vector<std::string>{"time", "transition"};
    std::string text = csv_line(columns);
    for (const Json& step : result.at(is_shop ? "operations" : "firings")) {
        std::vector<std::string> cells;
        for (const std::string& column : columns) {
            const Json& value = step.at(column);
            cells.push_back(value.is_number() ? fmt::to_string(value.get<double>())
                            : value.is_array()
                                ? fmt::format("{}", fmt::join(value.get<std::vector<std::string>>(), " + "))
                                : value.get<std::string>());
        }
        text += csv_line(cells);
    }
    write_file(path, text);
}

}  // namespace tokenrace::core
