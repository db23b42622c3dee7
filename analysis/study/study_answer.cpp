#include "analysis/study/study_answer.hpp"

#include <fmt/format.h>

#include "analysis/study/study_json.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

struct ShownCell {
    std::string row, column;
    Interval figure;
    const Json* result = nullptr;  // null for a mean of several

    [[nodiscard]] std::string where() const {
        if (row.empty()) return "";
        return row.find('=') < row.find_first_of(", ") ? " at " + row : " for '" + row + "'";
    }
};

/// The two fastest cells of a row.
struct Contest {
    ShownCell best, second;
    Interval lead;
};

/// Those of the row that show `show`. One with a caveat, such as runs that never ended, is not comparable.
std::vector<ShownCell> cells_showing(const Json& row, const Json& results, std::string_view show) {
    std::vector<ShownCell> cells;
    for (const Json& cell : row.at("cells")) {
        const auto figure = estimate_in(cell);
        if (!figure || cell.at("show") != show || cell.contains("note")) continue;
        const Json& indices = cell.at("results");
        cells.push_back({row.at("label"), cell.at("column"), *figure,
                         indices.size() == 1 ? &results.at(indices[0].get<std::size_t>()) : nullptr});
    }
    return cells;
}

bool is_ideal(const ShownCell& cell) {
    if (cell.result == nullptr) return false;
    const Json scenario = cell.result->value(Json::json_pointer("/options/scenario"), Json());
    return scenario == "1" || scenario == "ideal" || scenario == 1;
}

Contest contest_of(const Json& row, std::vector<ShownCell> cells) {
    std::ranges::stable_sort(cells, {}, [](const ShownCell& cell) { return cell.figure.value; });
    const ShownCell &best = cells[0], &second = cells[1];
    for (const Json& pair : row.at("differences")) {
        const auto paired = estimate_in(pair);
        if (!paired) continue;
        if (pair.at("first") == second.column && pair.at("second") == best.column)
            return {best, second, *paired};
        if (pair.at("first") == best.column && pair.at("second") == second.column)
            return {best, second, {-paired->value, -paired->high, -paired->low}};
    }
    // Unpaired, the sum of the half-widths is safe whatever the correlation.
    return {best,
            second,
            {second.figure.value - best.figure.value, second.figure.low - best.figure.high,
             second.figure.high - best.figure.low}};
}

std::string risk_clause(const ShownCell& cell) {
    if (cell.result == nullptr) return "";
    auto risk = estimate_in(cell.result->value("deviation", Json()), "probability");
    if (!risk) risk = estimate_in(cell.result->value("risk", Json()), "exact");
    if (!risk) return "";
    if (risk->value == 0) return risk->high == 0 ? ", at no risk" : ", and none of its runs is disturbed";
    return ", and it is disturbed with probability " + estimate_text(*risk);
}

std::string wins_sentence(const std::vector<Contest>& contests) {
    std::vector<std::pair<std::string, std::size_t>> wins;
    std::size_t ties = 0;
    for (const Contest& contest : contests) {
        if (contest.lead.low <= 0) {
            ++ties;
            continue;
        }
        auto found = std::ranges::find(wins, contest.best.column, [](const auto& win) { return win.first; });
        if (found == wins.end()) found = wins.insert(wins.end(), {contest.best.column, 0});
        ++found->second;
    }
    std::ranges::stable_sort(wins, std::greater{}, [](const auto& win) { return win.second; });
    std::string text = fmt::format("'{}' is the fastest", wins.front().first);
    if (wins.front().second == contests.size())
        return text +
               (contests.size() == 1
                    ? ""
                    : fmt::format(" in {} rows",
                                  contests.size() == 2 ? "both" : fmt::format("all {}", contests.size())));
    text += fmt::format(" in {} of {} rows", wins.front().second, contests.size());
    for (std::size_t i = 1; i < wins.size(); ++i)
        text += fmt::format(", '{}' in {}", wins[i].first, wins[i].second);
    return ties == 0 ? text : text + fmt::format(", with no clear winner in {}", ties);
}

/// Empty when no row has two cells that show `show`.
std::string contest_answer(const Json& rows, const Json& results, std::string_view show) {
    std::vector<Contest> contests;
    bool left_out_ideal = false;
    for (const Json& row : rows) {
        std::vector<ShownCell> cells = cells_showing(row, results, show);
        if (cells.size() - std::ranges::count_if(cells, is_ideal) >= 2)
            left_out_ideal |= std::erase_if(cells, is_ideal) > 0;
        if (cells.size() >= 2) contests.push_back(contest_of(row, std::move(cells)));
    }
    if (contests.empty()) return "";
    const Contest& widest =
        *std::ranges::max_element(contests, {}, [](const Contest& contest) { return contest.lead.low; });
    const std::string aside = left_out_ideal ? "Apart from the ideal scenario, " : "";
    if (widest.lead.low <= 0) {
        return fmt::format("{}{}o column is clearly the fastest: '{}' takes {}{}, and '{}' takes {}.", aside,
                           aside.empty() ? 'N' : 'n', widest.best.column, estimate_text(widest.best.figure),
                           widest.best.where(), widest.second.column, estimate_text(widest.second.figure));
    }
    return fmt::format("{}{}. {} takes {}, which is {} less than '{}'{}.", aside, wins_sentence(contests),
                       contests.size() == 1 ? "It"
                                            : fmt::format("The lead is widest{}: '{}'", widest.best.where(),
                                                          widest.best.column),
                       estimate_text(widest.best.figure), estimate_text(widest.lead), widest.second.column,
                       risk_clause(widest.best));
}

std::string understatement_answer(const Json& rows, const Json& results) {
    std::string text;
    double widest = 0;
    for (const Json& row : rows) {
        const auto exact = cells_showing(row, results, "exact"),
                   formula = cells_showing(row, results, "proposition1");
        if (exact.size() != 1 || formula.size() != 1) continue;
        const double gap = exact[0].figure.value - formula[0].figure.value;
        if (gap <= widest) continue;
        widest = gap;
        text = fmt::format(
            "Proposition 1 understates the risk of a plan with fixed waits. The gap is widest{}: {:.3g} "
            "against an exact {:.3g}.",
            exact[0].where(), formula[0].figure.value, exact[0].figure.value);
    }
    return text;
}

/// Of the first column that has a number.
std::string range_answer(const Json& rows) {
    for (std::size_t column = 0; !rows.empty() && column < rows.front().at("cells").size(); ++column) {
        std::vector<ShownCell> cells;
        bool has_caveat = false;
        for (const Json& row : rows) {
            const Json& cell = row.at("cells").at(column);
            if (const auto figure = estimate_in(cell))
                cells.push_back({row.at("label"), cell.at("column"), *figure});
            has_caveat = has_caveat || cell.contains("note") || cell.contains("error");
        }
        if (cells.empty()) continue;
        const auto [least, most] =
            std::ranges::minmax(cells, {}, [](const ShownCell& cell) { return cell.figure.value; });
        const std::string_view caveat = has_caveat ? " See the notes under the table." : "";
        if (least.figure.value == most.figure.value)
            return fmt::format("'{}' is {}.{}", least.column, estimate_text(least.figure), caveat);
        return fmt::format("'{}' ranges from {}{} to {}{}.{}", least.column, estimate_text(least.figure),
                           least.where(), estimate_text(most.figure), most.where(), caveat);
    }
    return "";
}

}  // namespace

std::string study_answer(const Json& study, const Json& results) {
    const Json& rows = study.at("rows");
    std::string answer = contest_answer(rows, results, "duration.mean");
    if (answer.empty()) answer = understatement_answer(rows, results);
    if (answer.empty()) answer = contest_answer(rows, results, "makespan");
    return answer.empty() ? range_answer(rows) : answer;
}

}  // namespace tokenrace::core
