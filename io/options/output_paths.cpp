#include "io/options/output_paths.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

void check_output_paths(const Request& request) {
    namespace fs = std::filesystem;
    std::error_code unused;
    const auto resolved = [&](const fs::path& path) {
        return fs::weakly_canonical(fs::absolute(path, unused), unused);
    };
    std::map<fs::path, std::string> users;
    for (const std::string& input : request.arguments()) users.emplace(resolved(input), "the model itself");
    for (const std::string option : {"checkpoint", "trace", "schedule", "orders", "report"}) {
        if (!request.has(option)) continue;
        const fs::path path = request.text(option);
        const auto refuse = [&](std::string_view reason) {
            throw InputError(fmt::format("--{} is '{}', {}", option, path.string(), reason));
        };
        const auto [user, is_new] = users.emplace(resolved(path), "the file of --" + option + " too");
        if (!is_new) refuse("which is " + user->second);
        if (option == "checkpoint") continue;  // its first save comes at once, and gives the system's reason
        if (!path.has_filename() || fs::is_directory(path, unused)) refuse("which is not the name of a file");
        if (path.has_parent_path() && !fs::is_directory(path.parent_path(), unused))
            refuse("whose folder does not exist");
        const std::string own_ending = lower_case(path.extension().string());
        if ((option == "schedule" || option == "orders") && (own_ending == ".xls" || own_ending == ".ods"))
            refuse("but a workbook is written as .xlsx");
        for (const std::string_view ending : {".csv", ".json", ".pdf", ".png", ".svg", ".xlsx", ".docx"}) {
            if (option == "report" && own_ending == ending)
                refuse(
                    "but a report is .html, .md or .tex. See also --json, --figures, --schedule and "
                    "--orders");
        }
    }
}

}  // namespace tokenrace::core
