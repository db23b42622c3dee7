#include "analysis/study/run.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "analysis/campaign/campaign.hpp"
#include "analysis/prepare.hpp"
#include "analysis/study/outputs.hpp"
#include "analysis/study/report.hpp"
#include "analysis/study/show_check.hpp"
#include "analysis/study/study_answer.hpp"
#include "analysis/study/study_json.hpp"
#include "io/output/numbers.hpp"
#include "io/text/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Fails now rather than after the work.
void make_writable_folder(const std::filesystem::path& folder) {
    std::error_code failure;
    std::filesystem::create_directories(folder, failure);
    if (!failure && ::access(folder.c_str(), W_OK | X_OK) != 0)
        failure.assign(errno, std::generic_category());
    if (failure)
        throw InputError(
            fmt::format("{}: cannot write results there: {}", folder.string(), failure.message()));
}

std::size_t unanswered_cells(std::span<const ComputedStudy> studies) {
    std::size_t count = 0;
    for (const ComputedStudy& study : studies) {
        for (const RowFigures& row : study.rows)
            count += std::ranges::count_if(row.cells, &Figure::is_unanswered);
    }
    return count;
}

/// An option that a study gives to all its cells may be meant for some, so it is called unused only when no
/// cell uses it.
std::vector<std::string> warnings_of(const Json& results) {
    std::set<std::string, std::less<>> used;
    for (const Json& result : results) {
        Json options = result.value("options", Json::object());
        for (const Json& warning : result.value("warnings", Json::array()))
            options.erase(std::string(unused_option_in(warning.get_ref<const std::string&>())));
        const std::string line = result.value("command_line", "") + " ";
        for (const auto& option : options.items()) {
            if (line.find(" --" + option.key() + " ") != std::string::npos) used.insert(option.key());
        }
    }
    Session distinct;
    for (const Json& result : results) {
        for (const Json& warning : result.value("warnings", Json::array())) {
            const auto& text = warning.get_ref<const std::string&>();
            if (!used.contains(unused_option_in(text))) distinct.warn(text);
        }
    }
    return distinct.warnings();
}

}  // namespace

Answer run_study_files(const std::vector<std::string>& files, const StudyOptions& options, Session& caller) {
    Session session;
    session.listener = caller.relay();
    session.listener.on_warning = [&](const std::string& warning) {
        if (unused_option_in(warning).empty()) caller.warn(warning);
    };
    std::vector<Study> studies;
    for (const std::string& path : files) {
        studies.push_back(read_study(session.source(path)));
        check_models(studies.back(), session);
        check_shows(studies.back(), session);
    }
    const std::filesystem::path& folder = options.out;
    make_writable_folder(folder);
    const Arrangement arrangement(studies);
    const Saving saving{(folder / "checkpoint.json").string(), options.resume,
                        options.checkpoint_seconds.value_or(kDefaultCheckpointSeconds)};
    const CampaignAnswers campaign = run_campaign(arrangement.groups(), prepare, saving, session);

    Answer result;
    result.document.title = "Results, with 95% intervals for the figures that are estimated";
    std::vector<ComputedStudy> computed;
    std::vector<Document> documents;
    for (const Study& study : studies) {
        computed.push_back({&study, study_figures(study, arrangement, campaign.answers)});
        documents.push_back(study_document(computed.back()));
        for (const Block& block : documents.back().blocks) result.document.add(block);
    }
    result.json = studies_json(computed, arrangement, campaign.answers);
    const std::vector<std::string> warnings = warnings_of(result.json.value("results", Json::array()));
    for (const std::string& warning : warnings) caller.warn(warning);
    result.json["warnings"] = warnings;
    result.json["performance"].update(campaign.performance);
    if (!campaign.is_complete) {
        result.give_up("interrupted, so no results were written; add --resume to continue");
        return result;
    }
    if (const std::size_t count = unanswered_cells(computed); count > 0) {
        result.give_up(fmt::format("no answer in {}", count_text(count, "cell")));
    }
    for (const Json& study : result.json.at("studies")) {
        if (study.contains("compare")) result.document.say(study_answer(study, result.json.at("results")));
    }
    write_file(folder / "results.json", json_text(stamped(result.json, campaign.seconds)));
    write_file(folder / "results.csv", studies_csv(computed));
    session.listener = {};  // the report repeats a cell on fewer runs, whose warnings would mislead
    write_study_report(folder, studies, std::move(documents), result.json, session);
    result.document.say(fmt::format("The results are in {}. The report is {}", folder.string(),
                                    (folder / "report.html").string()));
    return result;
}

StudyResults study_results_in(const Json& json) {
    StudyResults results{{}, json.at("warnings").get<std::vector<std::string>>()};
    for (const Json& study : json.at("studies")) {
        StudyTable& table = results.tables.emplace_back();
        study.at("title").get_to(table.title);
        for (const Json& row : study.at("rows")) {
            table.rows.push_back(row.at("label").get<std::string>());
            std::vector<StudyTable::Cell>& cells = table.cells.emplace_back();
            for (const Json& figure : row.at("cells")) {
                if (table.rows.size() == 1) table.columns.push_back(figure.at("column").get<std::string>());
                StudyTable::Cell& cell = cells.emplace_back();
                const Json value = figure.value("value", Json());
                if (value.is_boolean()) cell.value = value == true ? 1 : 0;
                if (value.is_number()) cell.value = value.get<double>();
                if (figure.value("ci95", Json()).is_array()) cell.interval = estimate_in(figure);
                cell.note = figure.value("error", figure.value("note", ""));
            }
        }
    }
    return results;
}

}  // namespace tokenrace::core
