#include "analysis/study/report.hpp"

#include <fmt/format.h>

#include "analysis/prepare.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/study/study_answer.hpp"
#include "analysis/study/study_plots.hpp"
#include "engine/support/interrupt.hpp"
#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"
#include "io/report/report_files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kMostIllustrationRuns = 2000;

struct ChosenCell {
    const Request* request = nullptr;
    std::string name;
    std::uint64_t runs = 0;
};

/// The first simulation in which something goes wrong, or else the first simulation, or else the first plan
/// that ended by itself.
ChosenCell cell_to_show(const Study& study, const Json& figures, const Json& results) {
    ChosenCell chosen;
    int best = 0;
    for (std::size_t r = 0; r < study.rows.size(); ++r) {
        for (std::size_t c = 0; c < study.columns.size(); ++c) {
            const Request& request = study.rows[r].cells[c].requests.front();
            const Json& result =
                results.at(figures.at("rows").at(r).at("cells").at(c).at("results").at(0).get<std::size_t>());
            if (result.contains("error") || result.contains("stopped_by_time_limit")) continue;
            const bool deviates = result.value(Json::json_pointer("/deviation/probability"), 0.0) > 0;
            const int merit = request.spec().name == "simulate" ? (deviates ? 3 : 2)
                              : request.spec().name == "plan"   ? 1
                                                                : 0;
            if (merit <= best) continue;
            best = merit;
            const std::string& row = study.rows[r].label;
            chosen = {&request,
                      fmt::format("'{}'{}", study.columns[c].label, row.empty() ? "" : " at " + row),
                      result.value("runs", std::uint64_t{0})};
        }
    }
    return chosen;
}

/// Does the cell again with its charts, on few enough runs to cost little beside the study.
void add_cell_charts(Document& document, const ChosenCell& cell, Session& session) {
    Request request = *cell.request;
    request.set("figures", "figures");
    const auto [finish, replications] = prepare(request, session);
    const std::uint64_t runs =
        std::min({cell.runs, std::max<std::uint64_t>(cell.runs / 5, 20), kMostIllustrationRuns});
    const BatchTally tally =
        replications.arms.empty() ? BatchTally{} : Batch(replications.arms, replications.pairs).run(0, runs);
    const Answer result = finish({tally.arms, tally.pairs});
    document.add(Listing{"One cell in detail: " + cell.name, {request.command_line()}});
    if (runs < cell.runs)
        document.say(fmt::format("The charts below cover the first {} of its {}.", count_text(runs),
                                 count_text(cell.runs, "run")));
    for (const Block& block : (result.page ? *result.page : result.document).blocks) {
        const auto* chart = std::get_if<Chart>(&block);
        if (chart != nullptr && !std::holds_alternative<Drawing>(chart->content)) document.add(block);
    }
}

}  // namespace

void write_study_report(const std::filesystem::path& folder, std::span<const Study> studies,
                        std::vector<Document> documents, const Json& json, Session& session) {
    std::set<std::string> drawn;
    for (std::size_t i = 0; i < studies.size(); ++i) {
        Document& document = documents[i];
        const Json& figures = json.at("studies").at(i);
        document.headline = study_answer(figures, json.at("results"));
        document.command = Request("run", {studies[i].file}).command_line();
        const std::vector<Chart> plots = study_plots(figures);
        const auto is_table = [](const Block& block) { return std::holds_alternative<Table>(block); };
        const auto second_table = std::find_if(document.blocks.begin() + 1, document.blocks.end(), is_table);
        document.blocks.insert(second_table, plots.begin(), plots.end());
        const ChosenCell cell = cell_to_show(studies[i], figures, json.at("results"));
        const Request& request =
            cell.request != nullptr ? *cell.request : studies[i].rows.at(0).cells.at(0).requests.at(0);
        try {
            if (cell.request != nullptr && !interrupted()) add_cell_charts(document, cell, session);
            if (drawn.insert(request.arguments().front()).second) {
                LoadOptions load = request.settings().load;
                load.untimed = true;
                const Plant plant = plant_of(request, load, session);
                if (plant.shop() == nullptr) add_net_drawing(document, plant.model());
            }
        } catch (const Error& error) {
            document.say(fmt::format("Some charts are left out: {}", error.what()));
        }
    }
    for (const char* name : {"report.html", "tables.md", "tables.tex"})
        write_report(folder / name, documents);
    write_figures(folder / "figures", documents);
}

}  // namespace tokenrace::core
