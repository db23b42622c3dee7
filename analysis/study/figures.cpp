#include "analysis/study/figures.hpp"

#include <fmt/format.h>

#include "analysis/statistics/estimates.hpp"
#include "analysis/study/shown.hpp"
#include "io/output/numbers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr const char* kNotComputed = "interrupted before it was computed";

std::uint64_t count_at(const Json& json, std::string_view key) {
    const Json* count = at_dotted(json, key);
    return count != nullptr && count->is_number_unsigned() ? count->get<std::uint64_t>() : 0;
}

std::string caveat(const Json& result, std::string_view show) {
    if (show == "found") return "";  // the figure itself says whether there was an answer
    const std::uint64_t runs = count_at(result, "runs");
    if (const Json* error = at_dotted(result, "error"); error != nullptr && error->is_string()) {
        return error->get<std::string>();
    }
    if (result.contains("interrupted")) return fmt::format("interrupted after {}", count_text(runs, "run"));
    if (const Json* met = at_dotted(result, "precision.met");
        met != nullptr && *met == false && result.contains("measures"))
        return "the precision was not met";
    if (result.contains("stopped_by_time_limit")) return "stopped by the time limit";
    if (const std::uint64_t reached = count_at(result, "outcomes.reached");
        show.starts_with("duration.") && reached < runs) {
        return fmt::format("covers the {} of {} that reached the goal", count_text(reached),
                           count_text(runs, "run"));
    }
    return "";
}

class FigureReader {
public:
    FigureReader(const Arrangement& arrangement, const std::vector<Json>& answers)
        : arrangement_(arrangement), answers_(answers) {}

    Figure cell_figure(const StudyCell& cell, bool averages) {
        if (!averages) return figure(cell, cell.requests.front());
        std::vector<double> values;
        std::string first_note, first_reason;
        for (const Request& request : cell.requests) {
            const Figure one = figure(cell, request);
            const bool counts = one.value.is_number() || one.value.is_boolean();
            if (counts)
                values.push_back(one.value.is_boolean() ? (one.value == true ? 1 : 0)
                                                        : one.value.get<double>());
            if (counts && first_note.empty()) first_note = one.note;
            if (!counts && first_reason.empty())
                first_reason = one.note.empty() ? "it is not a number" : one.note;
        }
        if (values.empty()) return {{}, {}, first_reason, true};
        const Interval mean = mean_of(values);
        Figure average{mean.value};
        if (values.size() > 1) average.interval = {mean.low, mean.high};
        if (!first_note.empty()) average.note = "in at least one case: " + first_note;
        if (!first_reason.empty()) {
            average.note = fmt::format("covers the {} of {} that have an answer. The first of the others: {}",
                                       values.size(), count_text(cell.requests.size(), "case"), first_reason);
        }
        return average;
    }

    [[nodiscard]] Difference difference(const Arrangement::Comparison& comparison) const {
        Difference made{comparison.first, comparison.second};
        const Json& answer = answers_[comparison.pair.group];
        if (answer.is_null()) return made;
        const Json& pair = answer.at("differences").at(comparison.pair.index);
        if (const std::optional<ShownValue> shown = figure_at(pair, "value"))
            made.figure = {shown->value, shown->interval};
        made.runs = count_at(pair, "runs");
        return made;
    }

    void refuse_unknown_keys(const std::string& file) const {
        for (const auto& [shown, message] : unknown_) {
            // A default key is known to exist, and some results may still lack it.
            if (shown.first == 0 || known_.contains(shown)) continue;
            Source{file, ""}.fail(shown.first, message);
        }
    }

private:
    Figure figure(const StudyCell& cell, const Request& request) {
        const Arrangement::Slot slot = arrangement_.slot(request);
        const std::pair shown{cell.show_line, cell.show};
        if (answers_[slot.group].is_null()) {
            known_.insert(shown);
            return {{}, {}, kNotComputed, true};
        }
        const Json& result = answers_[slot.group].at("results").at(slot.index);
        const bool failed = result.contains("error");
        try {
            const auto [value, interval] = evaluate_show(cell.show, request.spec().name, result);
            known_.insert(shown);
            return {value, interval, caveat(result, cell.show), failed && value.is_null()};
        } catch (const InputError& error) {
            if (failed) return {{}, {}, caveat(result, cell.show), true};
            const std::string lack = error.what();
            unknown_.try_emplace(shown, lack);
            return {{},
                    {},
                    lack.substr(0, lack.find("'.") == std::string::npos ? lack.size() : lack.find("'.") + 1),
                    true};
        }
    }

    using Shown = std::pair<std::size_t, std::string>;  // a `show`, with its line

    const Arrangement& arrangement_;
    const std::vector<Json>& answers_;
    std::set<Shown> known_;
    std::map<Shown, std::string> unknown_;
};

}  // namespace

std::vector<RowFigures> study_figures(const Study& study, const Arrangement& arrangement,
                                      const std::vector<Json>& answers) {
    FigureReader reader(arrangement, answers);
    std::vector<RowFigures> rows;
    for (const StudyRow& row : study.rows) {
        RowFigures& figures = rows.emplace_back();
        for (const StudyCell& cell : row.cells)
            figures.cells.push_back(reader.cell_figure(cell, !study.averaged.empty()));
        for (const auto& comparison : arrangement.comparisons(row))
            figures.differences.push_back(reader.difference(comparison));
    }
    reader.refuse_unknown_keys(study.file);
    return rows;
}

}  // namespace tokenrace::core
