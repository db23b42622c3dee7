#include "analysis/study/arrangement.hpp"

#include <fmt/format.h>

#include "io/formats/load.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// With more columns than this, each is compared with the first alone.
constexpr std::size_t kMostFullyCompared = 5;
/// A batch holds the simulators of all its arms at once, so a longer row is compared in parts.
constexpr std::size_t kMostInBatch = 16;

}  // namespace

Arrangement::Arrangement(const std::vector<Study>& studies) {
    // Compared cells come first, so that a lone cell with the same request finds it there.
    for (const Study& study : studies) {
        if (!study.compares || !study.averaged.empty()) continue;
        for (const StudyRow& row : study.rows) compare_row(row, study.baseline);
    }
    for (const Study& study : studies) {
        for (const StudyRow& row : study.rows) {
            for (const StudyCell& cell : row.cells) {
                for (const Request& request : cell.requests) {
                    if (slots_.try_emplace(request.command_line(), Slot{groups_.size(), 0}).second) {
                        groups_.push_back({{request}, {cell.origin}, {}});
                    }
                }
            }
        }
    }
}

void Arrangement::compare_row(const StudyRow& row, std::optional<std::size_t> baseline) {
    std::map<std::vector<std::string>, std::vector<std::size_t>> alike;  // columns, by when they stop
    for (std::size_t c = 0; c < row.cells.size(); ++c) {
        const Request& request = row.cells[c].requests.front();
        if (request.spec().name != "simulate" || row.cells[c].show != "duration.mean") continue;
        std::vector<std::size_t>& columns = alike[{runs_asked(request), request.text("precision")}];
        columns.insert(c == baseline ? columns.begin() : columns.end(), c);
    }
    for (const auto& [stopping, columns] : alike) {
        if (baseline && columns.front() != baseline) continue;
        for (std::size_t next = 1; next < columns.size();) {
            std::vector<std::size_t> part{columns.front()};
            while (part.size() < kMostInBatch && next < columns.size()) part.push_back(columns[next++]);
            compare(row, part, !baseline && columns.size() <= kMostFullyCompared);
        }
    }
}

void Arrangement::compare(const StudyRow& row, const std::vector<std::size_t>& columns, bool each_two) {
    Group group;
    std::vector<std::string> lines;
    std::vector<std::size_t> distinct;  // the column of each request
    for (const std::size_t c : columns) {
        const Request& request = row.cells[c].requests.front();
        if (std::ranges::find(lines, request.command_line()) != lines.end()) continue;
        lines.push_back(request.command_line());
        distinct.push_back(c);
        group.requests.push_back(request);
        const std::string controller = request.text("controller");
        if (controller.empty() || controller == "race" || controller == "tuned")
            group.requests.back().set("paired");
        group.origins.push_back(row.cells[c].origin);
    }
    if (lines.size() < 2) return;
    const auto [found, is_new] = compared_.try_emplace({lines, each_two}, groups_.size());
    for (std::size_t base = 0; base < (each_two ? lines.size() : 1); ++base) {
        for (std::size_t other = base + 1; other < lines.size(); ++other) {
            comparisons_[&row].push_back(
                {distinct[other], distinct[base], {found->second, group.pairs.size()}});
            group.pairs.emplace_back(other, base);
        }
    }
    for (std::size_t i = 0; i < lines.size(); ++i) slots_.try_emplace(lines[i], Slot{found->second, i});
    if (is_new) groups_.push_back(std::move(group));
}

std::span<const Arrangement::Comparison> Arrangement::comparisons(const StudyRow& row) const {
    const auto found = comparisons_.find(&row);
    return found == comparisons_.end() ? std::span<const Comparison>() : found->second;
}

void check_models(const Study& study, Session& session) {
    std::set<std::vector<std::string>> checked;  // a model, then the names that are set
    const auto check = [&](const Request& request) {
        const auto given = request.settings().load.parameters;
        const Parameters overrides(given.begin(), given.end());
        std::vector<std::string> key = request.arguments();
        for (const auto& [name, value] : overrides) key.push_back(name);
        return checked.insert(key).second
                   ? read_files({session.source(key.front())}, request.settings().load.sheets, overrides)
                         .parameters
                   : Parameters{};
    };
    for (const StudyRow& row : study.rows) {
        for (const StudyCell& cell : row.cells) {
            for (const Request& request : cell.requests) {
                Parameters parameters;
                try {
                    parameters = check(request);
                } catch (const InputError& error) {
                    throw InputError(cell.origin + error.what());
                }
                for (const auto& [name, line] : study.guessed_options) {
                    if (!parameters.contains(name)) continue;
                    session.source(study.file)
                        .fail(line, fmt::format("'{0}' is both an option and a parameter of the model. Write "
                                                "options.{0} or set.{0}.",
                                                name));
                }
            }
        }
    }
}

}  // namespace tokenrace::core
