#include "analysis/study/study_plots.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/study/study_json.hpp"
#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"
#include "io/text/expression.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostStudyPlots = 12;
constexpr std::size_t kMostMergedLines = 6;

struct Sweep {
    std::string name;  // empty when no number is swept
    Axis axis;
};

/// What a cell measures, as the label of an axis. Cells of one quantity can be compared.
std::string quantity_of(const Json& cell) {
    std::string show = cell.at("show");
    if (show.starts_with("measures.")) return cell.at("column");
    if (show == "duration.mean" || show == "expected") return "mean duration";
    if (show.ends_with("makespan") || show == "lower_bound") return "makespan";
    const bool is_risk =
        show.ends_with("exact") || show.ends_with("proposition1") || show.ends_with("belief");
    if (is_risk || show.ends_with(".probability")) return "probability";
    std::ranges::replace(show, '_', ' ');
    return show;
}

Sweep swept_number(const Json& rows) {
    Sweep sweep{"", {"case"}};
    for (const auto& setting : rows.front().at("settings").items()) {
        std::set<double> values;
        bool all_numbers = true;
        for (const Json& row : rows) {
            const Json& value = row.at("settings").at(setting.key());
            all_numbers = all_numbers && value.is_number();
            if (all_numbers) values.insert(value.get<double>());
        }
        if (!all_numbers || values.size() < 2) continue;
        const double least = *values.begin(), most = *values.rbegin();
        const double middle =
            *std::next(values.begin(), static_cast<std::ptrdiff_t>((values.size() - 1) / 2));
        sweep = {setting.key(), {setting.key(), least > 0 && most >= 30 * least && middle < most / 4}};
    }
    if (sweep.name.empty()) {
        for (const Json& row : rows) sweep.axis.categories.push_back(row.at("label"));
    }
    return sweep;
}

/// The row's other settings: "robust, k=5".
std::string facet_of(const Json& row, const Sweep& sweep) {
    std::vector<std::string> parts;
    for (const auto& setting : row.at("settings").items()) {
        if (sweep.name.empty() || setting.key() == sweep.name) continue;
        const Json& value = setting.value();
        const std::string text =
            value.is_number() ? number_text(value.get<double>()) : value.get<std::string>();
        parts.push_back(setting.key() == "case" ? text : setting.key() + "=" + text);
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

/// A published figure may be a text such as "5/6".
std::optional<double> published_number(const Json& cell) {
    const Json published = cell.value("published", Json());
    if (published.is_number()) return published.get<double>();
    try {
        if (published.is_string()) return evaluate(published.get<std::string>(), {});
    } catch (const InputError&) {
        return std::nullopt;
    }
    return std::nullopt;
}

template <class Item>
Item& item_named(std::vector<Item>& items, std::string Item::*name, const Item& fresh) {
    const auto found = std::ranges::find(items, fresh.*name, name);
    return found != items.end() ? *found : items.emplace_back(fresh);
}

void add_cell(Plot& plot, const std::string& name, const Json& cell, double x) {
    const bool joined =
        plot.x.categories.empty() && !cell.at("show").get<std::string>().starts_with("simulated");
    if (const auto ours = estimate_in(cell)) {
        item_named(plot.series, &Series::name, {name, joined ? Series::Style::line : Series::Style::points})
            .points.push_back(plot_point(x, *ours));
    }
    if (const auto published = published_number(cell)) {
        item_named(plot.series, &Series::name, {name + ", published", Series::Style::points, {}, name})
            .points.push_back({x, *published});
    }
}

/// Sorts the points, and sets side by side those that share a category.
void arrange(Plot& plot) {
    const auto count = static_cast<double>(plot.series.size());
    double place = -(count - 1) / 2;
    for (Series& series : plot.series) {
        std::ranges::stable_sort(series.points, {}, &PlotPoint::x);
        for (PlotPoint& point : series.points) point.x += plot.x.categories.empty() ? 0 : 0.5 * place / count;
        ++place;
    }
}

}  // namespace

std::vector<Chart> study_plots(const Json& study) {
    const Json& rows = study.at("rows");
    if (rows.empty()) return {};
    const Sweep sweep = swept_number(rows);
    std::set<std::string> facets;
    for (const Json& row : rows) facets.insert(facet_of(row, sweep));
    const std::size_t columns = rows.front().at("cells").size();
    const bool merged = facets.size() * columns <= kMostMergedLines;

    std::vector<Chart> charts;
    for (std::size_t r = 0; r < rows.size(); ++r) {
        const std::string facet = facets.size() > 1 ? facet_of(rows[r], sweep) : "";
        const double x =
            sweep.name.empty() ? static_cast<double>(r) : rows[r].at("settings").at(sweep.name).get<double>();
        for (const Json& cell : rows[r].at("cells")) {
            const std::string quantity = quantity_of(cell), column = cell.at("column");
            std::string title = quantity + (sweep.name.empty() ? "" : " against " + sweep.name);
            if (!merged && !facet.empty()) title += " (" + facet + ")";
            title.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(title.front())));
            Chart& chart =
                item_named(charts, &Chart::title, {title, "", Plot{sweep.axis, {quantity, false, true}}});
            const std::string name = !merged || facet.empty() ? column
                                     : columns == 1           ? facet
                                                              : fmt::format("{} ({})", column, facet);
            add_cell(std::get<Plot>(chart.content), name, cell, x);
            if (cell.contains("ci95"))
                chart.caption = "Bands and whiskers are 95% intervals; some are narrower than the line.";
        }
    }
    std::erase_if(charts, [](const Chart& chart) {
        const std::vector<Series>& series = std::get<Plot>(chart.content).series;
        const auto is_zero = [](const Series& line) {
            return std::ranges::all_of(line.points, [](const PlotPoint& point) { return point.y == 0; });
        };
        return std::ranges::all_of(series, is_zero) ||
               (series.size() == 1 && series.front().points.size() == 1);
    });
    charts.resize(std::min(charts.size(), kMostStudyPlots));
    for (Chart& chart : charts) arrange(std::get<Plot>(chart.content));
    return charts;
}

}  // namespace tokenrace::core
