#include "analysis/study/figures.hpp"

#include <fmt/format.h>

#include "analysis/statistics/estimates.hpp"
#include "engine/support/spelling.hpp"
#include "io/output/numbers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr const char* kNotComputed = "interrupted before it was computed";

/// Null when there is none. A name may itself hold dots.
const Json* at_dotted(const Json& json, std::string_view key) {
    if (!json.is_structured()) return nullptr;
    for (const auto& item : json.items()) {
        if (key == item.key()) return &item.value();
        if (!key.starts_with(item.key() + ".")) continue;
        if (item.value().is_null()) return &item.value();
        if (const Json* inner = at_dotted(item.value(), key.substr(item.key().size() + 1))) return inner;
    }
    return nullptr;
}

void list_keys(const Json& json, const std::string& prefix, std::vector<std::string>& keys) {
    for (const auto& item : json.items()) {
        if (item.value().is_object()) {
            list_keys(item.value(), prefix + item.key() + ".", keys);
        } else {
            keys.push_back(prefix + item.key());
        }
    }
}

/// The figure under `key`; for a list, its length. Nothing for a missing key or a table of figures.
std::optional<Json> shown_value(const Json& result, std::string_view key) {
    const Json* value = at_dotted(result, key);
    if (value != nullptr && value->is_object())
        value = value->size() == 1 ? at_dotted(*value, "length") : nullptr;
    if (value == nullptr) return std::nullopt;
    return value->is_array() ? Json(value->size()) : *value;
}

std::optional<std::array<double, 2>> interval_at(const Json& json, std::string_view key) {
    const Json* pair = at_dotted(json, key);
    if (pair == nullptr || !pair->is_array() || pair->size() != 2 || !pair->front().is_number() ||
        !pair->back().is_number()) {
        return std::nullopt;
    }
    return std::array{pair->front().get<double>(), pair->back().get<double>()};
}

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
        made.figure = {shown_value(pair, "value").value_or(Json()), interval_at(pair, "ci95")};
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
        const std::optional<Json> value = shown_value(result, cell.show);
        const bool failed = result.contains("error");
        if (value) known_.insert(shown);
        if (failed && (!value || value->is_null())) return {{}, {}, caveat(result, cell.show), true};
        if (!value) {
            std::vector<std::string> keys;
            list_keys(result, "", keys);
            const std::string lack =
                fmt::format("the result of {} has no figure '{}'", request.spec().name, cell.show);
            unknown_.try_emplace(shown, lack + "." + did_you_mean(cell.show, keys));
            return {{}, {}, lack, true};
        }
        const std::size_t name = cell.show.rfind('.') + 1;
        const bool is_estimate = cell.show.substr(name) == "mean" || cell.show.substr(name) == "probability";
        return {*value, is_estimate ? interval_at(result, cell.show.substr(0, name) + "ci95") : std::nullopt,
                caveat(result, cell.show)};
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
