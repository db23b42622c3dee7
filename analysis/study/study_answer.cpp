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

/// `cell` minus `other`.
Interval difference_of(const Json& row, const ShownCell& cell, const ShownCell& other) {
    for (const Json& pair : row.at("differences")) {
        const auto paired = estimate_in(pair);
        if (!paired) continue;
        if (pair.at("first") == cell.column && pair.at("second") == other.column) return *paired;
        if (pair.at("first") == other.column && pair.at("second") == cell.column)
            return {-paired->value, -paired->high, -paired->low};
    }
    // Unpaired, the sum of the half-widths is safe whatever the correlation.
    return {cell.figure.value - other.figure.value, cell.figure.low - other.figure.high,
            cell.figure.high - other.figure.low};
}

Contest contest_of(const Json& row, std::vector<ShownCell> cells) {
    std::ranges::stable_sort(cells, {}, [](const ShownCell& cell) { return cell.figure.value; });
    return {cells[0], cells[1], difference_of(row, cells[1], cells[0])};
}

/// Each column against the one that the study names, in the row where one differs most.
std::string baseline_answer(const Json& rows, const Json& results, const std::string& baseline) {
    constexpr std::size_t kMostNamed = 4;
    std::string answer;
    double widest = -1;
    for (const Json& row : rows) {
        const auto own = std::ranges::find_if(
            row.at("cells"), [&](const Json& cell) { return cell.at("column") == baseline; });
        const std::string show = own->at("show");
        const std::vector<ShownCell> cells = cells_showing(row, results, show);
        const auto base = std::ranges::find(cells, baseline, &ShownCell::column);
        if (base == cells.end() || cells.size() < 2) continue;
        std::vector<std::pair<Interval, std::string>> others;
        for (const ShownCell& cell : cells) {
            if (&cell != &*base) others.emplace_back(difference_of(row, cell, *base), cell.column);
        }
        std::ranges::stable_sort(others, {}, [](const auto& other) { return other.first.value; });
        const double width = std::max(-others.front().first.value, others.back().first.value);
        if (width <= widest) continue;
        widest = width;
        std::vector<std::string> clauses;
        for (const auto& [gap, column] : std::span(others).first(std::min(others.size(), kMostNamed))) {
            clauses.push_back(gap.high < 0  ? fmt::format("'{}' is {} less", column,
                                                          estimate_text({-gap.value, -gap.high, -gap.low}))
                              : gap.low > 0 ? fmt::format("'{}' is {} more", column, estimate_text(gap))
                                            : fmt::format("'{}' makes no clear difference", column));
        }
        answer = fmt::format("'{}' {} {}{}. Against that, {}{}.{}", baseline,
                             show == "duration.mean" || show == "makespan" ? "takes" : "has " + show,
                             estimate_text(base->figure), base->where(), fmt::join(clauses, "; "),
                             others.size() > kMostNamed
                                 ? fmt::format("; and the table has {} more", others.size() - kMostNamed)
                                 : "",
                             rows.size() > 1 ? " No other row has a larger difference." : "");
    }
    return answer;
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
    std::string answer = study.contains("compare") ? baseline_answer(rows, results, study.at("compare")) : "";
    if (answer.empty()) answer = contest_answer(rows, results, "duration.mean");
    if (answer.empty()) answer = understatement_answer(rows, results);
    if (answer.empty()) answer = contest_answer(rows, results, "makespan");
    return answer.empty() ? range_answer(rows) : answer;
}

}  // namespace tokenrace::core
