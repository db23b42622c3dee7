// What other tools see in our PNML and DOT, and how a file is put on disk.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <pugixml.hpp>

#include "engine/net/check.hpp"
#include "engine/support/interrupt.hpp"
#include "io/formats/dot_writer.hpp"
#include "tests/io/nets/file_texts.hpp"

namespace tokenrace::test {
namespace {

using Lines = std::vector<std::string>;

/// The arcs and the final marking, from the only labels that pm4py's importer looks at.
Lines seen_by_pm4py(const Model& model) {
    pugi::xml_document document;
    REQUIRE(document.load_string(write_pnml(model).c_str()));
    const pugi::xml_node net = document.child("pnml").child("net");
    Lines seen;
    for (const pugi::xml_node each : net.child("page").children("arc")) {
        seen.push_back(fmt::format("{}>{} {}{}", each.attribute("source").value(),
                                   each.attribute("target").value(),
                                   each.child("inscription").child("text").text().as_int(1),
                                   each.child("arctype").child_value("text")));
    }
    for (const pugi::xml_node place : net.child("finalmarkings").child("marking")) {
        seen.push_back(fmt::format("{}={}", place.attribute("idref").value(), place.child_value("text")));
    }
    return seen;
}

TEST_CASE("pm4py sees inhibitor, read and reset arcs, and an exact goal") {
    const Model arcs = load_text(case_text("arcs.toml")).model;
    CHECK(seen_by_pm4py(arcs) ==
          Lines{"p0>t0 1", "p2>t0 1", "t0>p2 1", "t0>p3 1", "p1>t0 1inhibitor", "p2=1", "p3=1"});
    check_round_trips(arcs);

    Model mixed{"n", {{"a"}, {"b"}}, {{"t", {{0, 1}}, {{0, 5}}, {}, {{0, 3}}}}};
    mixed.transitions[0].expressions.inputs = {{1, "#b"}};
    CHECK(seen_by_pm4py(mixed) == Lines{"p1>t0 1reset", "p0>t0 3", "t0>p0 7"});
    check_round_trips(mixed);
}

TEST_CASE("what other tools miss in our PNML is said") {
    const auto caveats = [](const std::string& fields) {
        const Model model = load_text("places = { a = 1, b = 0 }\ntransitions.t = { " + fields + " }").model;
        return fmt::format("{}", fmt::join(pnml_caveats(model), "\n"));
    };
    CHECK(caveats("in = 'a', read = 'b', rate = '#a'").empty());
    CHECK_THAT(caveats("inhibit = 'b'"), mentions("an extension") && !mentions("pm4py"));
    CHECK_THAT(caveats("inhibit = '2*b'"), mentions("pm4py ignores the weight"));
    CHECK_THAT(caveats("in = { a = '#a' }"), mentions("an extension") && !mentions("weight 1"));
    CHECK_THAT(caveats("in = { a = '#b' }"), mentions("weight 1"));
    CHECK_THAT(caveats("guard = '#a > #b'"), mentions("guards, such as that of 't'"));
}

TEST_CASE("expressions are written to PNML and DOT") {
    Model model{"n", {{"a <b>", 2}, {"c", 0}}, {{"t", {{0, 1}}}, {"u"}}};
    model.transitions[0].expressions = {"#'a <b>' < 5 and #c == 0",
                                        "2*#c",
                                        "",
                                        {{0, "min(#c, 2)"}},
                                        {{1, "#c + 1"}},
                                        {{1, "#c - 1"}},
                                        {{0, "#c + 3"}}};
    model.transitions[1].expressions.weight = "#c/3";
    check_round_trips(checked(model));
    CHECK_THAT(write_dot(model), mentions(R"(t\nguard #'a <b>' < 5 and #c == 0\nrate 2*#c")") &&
                                     mentions(R"(u\nweight #c/3")") &&
                                     mentions(R"(p0 -> t0 [arrowhead=odot, label="#c + 3"])"));
}

TEST_CASE("replacing a file keeps its mode and follows its link") {
    namespace fs = std::filesystem;
    const TemporaryFolder folder;
    const std::string real = folder.write("real", "old");
    const fs::perms mode = fs::perms::owner_all | fs::perms::group_read;
    fs::permissions(real, mode);
    fs::create_symlink("real", folder.path("link"));
    write_file(folder.path("link"), "new");
    CHECK(read_file(real) == "new");
    CHECK(fs::status(real).permissions() == mode);
    CHECK(fs::is_symlink(folder.path("link")));

    fs::create_symlink("later", folder.path("dangling"));
    write_file(folder.path("dangling"), "made");
    CHECK(read_file(folder.path("later")) == "made");
    write_file(folder.path(std::string(255, 'x')), "");
    fs::create_symlink("loop", folder.path("loop"));
    CHECK_THROWS_WITH(write_file(folder.path("loop"), ""), mentions("loop: cannot write it"));
    CHECK_THROWS_WITH(write_file(folder.path(""), ""), mentions("cannot write it"));
    CHECK(std::distance(fs::directory_iterator(folder.path("")), {}) == 6);
}

TEST_CASE("a pipe or an open stream is written in place") {
    const TemporaryFolder folder;
    const std::string pipe = folder.path("pipe");
    REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
    const int reader = ::open(pipe.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    write_file(pipe, "sent");
    std::string received(8, '\0');
    received.resize(::read(reader, received.data(), received.size()));
    CHECK(received == "sent");
    interrupt_requested = true;
    CHECK_NOTHROW(write_file(pipe, "a partial result"));
    CHECK_THROWS_AS(write_file(pipe, std::string(1 << 21, 'x')), Interrupted);  // nobody empties the pipe
    interrupt_requested = false;
    ::close(reader);

    const std::string log = folder.write("log", "before\n");
    const int stream = ::open(log.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    write_file(fmt::format("/dev/fd/{}", stream), "after\n");
    ::close(stream);
    CHECK(read_file(log) == "before\nafter\n");

    const std::string plan = fmt::format("'{}' plan '{}' --schedule /dev/stdout", program_path(),
                                         source_path("tests/io/nets/cases/arcs.toml"));
    for (const std::string redirection : {">>", ">"}) {
        REQUIRE(std::system(fmt::format("{} {} '{}'", plan, redirection, log).c_str()) == 0);
        CHECK(read_file(log).starts_with("before") == (redirection == ">>"));
        CHECK_THAT(read_file(log), mentions("time,transition") && mentions("optimal"));
    }
}

}  // namespace
}  // namespace tokenrace::test
