// Other people's nets, against the counts in the corpus's MANIFEST.tsv.
#include <cstdlib>

#include "io/formats/model_writers.hpp"
#include "io/text/files.hpp"
#include "io/text/strings.hpp"
#include "tests/io/nets/reading.hpp"

namespace tokenrace::test {
namespace {

/// With a final slash; "" when there is no corpus.
std::string corpus_folder() {
    const char* folder = std::getenv("TOKENRACE_CORPUS");
    if (folder != nullptr && *folder != '\0') return std::string(folder) + "/";
    WARN("TOKENRACE_CORPUS is not set");
    return "";
}

/// The number after "key=" in `answers`, or -1.
std::int64_t published(std::string_view answers, const std::string& key) {
    const std::size_t at = answers.find(key + "=");
    return at == std::string_view::npos ? -1 : std::stoll(std::string(answers.substr(at + key.size() + 1)));
}

TEST_CASE("every net of the corpus has its published counts, or is refused for a true reason") {
    const std::string folder = corpus_folder();
    if (folder.empty()) return;
    const std::map<std::string_view, std::string> refused{
        {"dialects/pipe_coloured_reader_writer.xml", "colours"},
        {"dialects/tapaal_stochastic-consumer-producer.tapn", "token ages ([3,8])"}};
    const std::string manifest = read_file(folder + "MANIFEST.tsv");
    int nets = 0;
    for (std::size_t start = 0; start < manifest.size();
         start = std::min(manifest.find('\n', start), manifest.size()) + 1) {
        const auto cells =
            split_at(std::string_view(manifest).substr(start, manifest.find('\n', start) - start), '\t');
        if (!cells[0].starts_with("pnml/") && !cells[0].starts_with("dialects/")) continue;
        ++nets;
        const std::string path = folder + std::string(cells[0]);
        CAPTURE(path);
        if (refused.contains(cells[0])) {
            CHECK_THAT(refusal_of(read_file(path)), mentions(refused.at(cells[0])));
            continue;
        }
        const std::int64_t states = published(cells.at(5), "states");
        const Json json = call("inspect", path, {{"structure-only", states < 0 ? "true" : "false"}}).json;
        CHECK(fmt::format("{}/{}/{}", json.at("places").dump(), json.at("transitions").dump(),
                          json.at("arcs").dump()) == cells.at(7));
        if (states >= 0) CHECK(json.at("markings") == states);
        if (const std::int64_t edges = published(cells[5], "edges"); edges >= 0) {
            CHECK(json.at("edges") == edges);
            CHECK((json.at("deadlocks") > 0) == (cells[5].find("deadlock=TRUE") != std::string_view::npos));
        }
        const Model model = load_text(read_file(path)).model;
        CHECK(load_text(write_toml(model)).model == model);
        CHECK(load_text(write_pnml(model)).model == model);
    }
    CHECK(nets >= 23);
}

TEST_CASE("four philosophers reach deadlock in a mean time of 550/101") {
    const std::string folder = corpus_folder();
    if (folder.empty()) return;
    check_race_mean(read_file(folder + "dialects/greatspn_philosophers4.PNPRO"), 550.0 / 101,
                    {{"goal-deadlock", "true"}});
}

}  // namespace
}  // namespace tokenrace::test
