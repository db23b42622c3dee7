#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "commands/campaign/campaign.hpp"
#include "commands/frame/execute.hpp"
#include "commands/run/outputs.hpp"
#include "commands/run/report.hpp"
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

Result run_studies(const std::vector<Study>& studies, const Request& request, Session& session) {
    const std::filesystem::path folder = request.text("out");
    make_writable_folder(folder);
    const Arrangement arrangement(studies);
    const CampaignAnswers campaign = run_campaign(
        arrangement.units(), saving_in(request, (folder / "checkpoint.json").string(), request.has("resume")),
        session);

    Result result;
    result.document.title = "Results, with 95% intervals for the figures that are estimated";
    std::vector<ComputedStudy> computed;
    std::vector<Document> documents;
    for (const Study& study : studies) {
        computed.push_back({&study, study_figures(study, arrangement, campaign.answers)});
        documents.push_back(study_document(computed.back()));
        for (const Block& block : documents.back().blocks) result.document.add(block);
    }
    result.json = studies_json(computed, arrangement, campaign.answers);
    result.json["performance"].update(campaign.performance);
    if (!campaign.is_complete) {
        result.give_up("interrupted, so no results were written; add --resume to continue");
        return result;
    }
    if (const std::size_t count = unanswered_cells(computed); count > 0) {
        result.give_up(fmt::format("no answer in {}", count_text(count, "cell")));
    }
    write_file(folder / "results.json", json_text(stamped(result.json, campaign.seconds)));
    write_file(folder / "results.csv", studies_csv(computed));
    write_study_report(folder, studies, std::move(documents), result.json, session);
    result.document.say(fmt::format("The results are in {}. The report is {}", folder.string(),
                                    (folder / "report.html").string()));
    return result;
}

Job prepare_run(const Request& request, Session& session) {
    std::vector<Study> studies;
    for (const std::string& path : request.arguments()) {
        studies.push_back(read_study(session.source(path)));
        check_models(studies.back(), session);
    }
    return {[studies = std::move(studies), request, &session](std::span<const Tally>) {
        return run_studies(studies, request, session);
    }};
}

}  // namespace

const Command& run_command() {
    static const Command command{
        {"run",
         "Compute the tables of one or more studies",
         {{"STUDY", "A study file", true}},
         {{"out",
           "DIR",
           "Folder for results.json, results.csv, report.html, its tables and figures, and the checkpoint",
           "results",
           {},
           OptionSpec::Kind::incidental},
          {"resume",
           "",
           "Continue from the checkpoint in that folder, if there is one",
           "",
           {},
           OptionSpec::Kind::incidental},
          checkpoint_every_option(),
          threads_option(),
          json_option()},
         {"tokenrace run scenarios/lefebvre2017/table1.toml",
          "tokenrace run scenarios/lefebvre2017/table2.toml --out results/table2 --resume"}},
        prepare_run};
    return command;
}

}  // namespace tokenrace::core
