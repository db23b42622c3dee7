// Telling formats and layouts apart, and XML's own syntax.
#include "tests/io/nets/file_texts.hpp"

namespace tokenrace::test {
namespace {

TEST_CASE("XML: text that comments or CDATA cut up is one text") {
    CHECK(load_text(case_text("split_text.pnml")).model.places[0].tokens == 10);
    const auto place = [](const std::string& name, const std::string& tokens) {
        return load_text(small_net(label("name", name) + label("initialMarking", tokens), "", ""))
            .model.places[0];
    };
    CHECK(place("a<!-- </text> --> <!---->b", "<![CDATA[1]]>2<?tool x?>3") == Place{"a b", 123});
    CHECK(place("<![CDATA[<a>]]>&amp;", "\n <!-- none -->\n 4 <!-- four -->") == Place{"<a>&", 4});
    CHECK(load_text(
              small_net("",
                        "<delay><interval closure='closed'>\n<!-- both --> <cn>1<!---->2</cn>\n<cn>12</cn> "
                        "</interval></delay>",
                        ""))
              .model.transitions[0]
              .timing == Timing{Law::delay, {12}});
}

TEST_CASE("XML: what is not closed is named before a tree is built") {
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"<!DOCTYPE pnml [<!ELEMENT pnml ANY>]><pnml a='>'>\n<net>\n<place id",
              "f:2: not valid XML: <net> is not closed"},
             {"<pnml>\n<!-- </pnml>", "f:2: not valid XML: --> is missing"},
             {"<pnml>\n<net id='n></pnml>", "f:2: not valid XML: the quotes"},
             {"<pnml>\n" + repeated("<a>", 1000), "f:2: the file is past the limit of 200 levels"}}) {
        CHECK_THAT(refusal_of(text), mentions(cause));
    }
}

TEST_CASE("a known format that is not read is named") {
    for (const auto& [text, name] : std::vector<std::pair<std::string, std::string>>{
             {"<workspaceElements><cpnet/></workspaceElements>", "CPN Tools"},
             {"<Snoopy version='2'/>", "Snoopy"},
             {"<net xmlns='http://pdv.cs.tu-berlin.de/TimeNET/schema/eDSPN'/>", "TimeNET"},
             {"<b:definitions xmlns:b='http://www.omg.org/spec/BPMN/20100524/MODEL'/>", "BPMN"},
             {"<log xes.version='1.0'/>", "XES"},
             {"p 30.0 50.0 p0 1 n\nt 80.0 50.0 t0 0 w n\ne p0 t0 1 n\nh net\n", ".ndr"},
             {"{ a comment }\nPLACE a, b;\nMARKING a: 1;\nTRANSITION t CONSUME a: 1; PRODUCE b: 1;", "LoLA"},
             {"ctmc\nconst int N = 2;\nmodule m\n x : [0..N];\nendmodule", "PRISM"},
             {"{\n \"jani-version\": 1\n}", "JANI"},
             {"digraph \"n\" {\n p0 -> t0;\n}", "Graphviz"},
             {"number of jobs, number of machines, time seed\n1 1 1 1 1 1\nprocessing times :\n3\nmachines "
              ":\n1",
              "open shop"}}) {
        CHECK_THAT(refusal_of(text), mentions(name) && mentions("tokenrace does not read"));
    }
    CHECK_THAT(refusal_of("name = '''\nmodule x\nendmodule'''\nplaces = 1"), !mentions("PRISM"));
}

TEST_CASE("job shops in Taillard's layouts") {
    const std::string titled = case_text("taillard_layout.txt");
    CHECK(call_on_text("plan", titled).json["makespan"] == 7);
    const Model model = load_text("2 2\n1 3 2 2\n2 2 1 4").model;
    for (const std::string& text :
         {titled, std::string("2 2\n3 2\n2 4\n1 2\n2 1"), std::string("2 2 1 1 7 7\n3 2 2 4\n1 2 2 1"),
          std::string("2 2\nMachines:\n1 2\n2 1\nTimes:\n3 2\n2 4")}) {
        CHECK(load_text(text).model == model);
        CHECK(load_text(text).warnings.empty());
    }
    // Durations this short could be the numbers of machines.
    CHECK(load_text("2 2\n1 2\n1 1\n1 2\n2 1").model == load_text("2 2\n1 1 2 2\n2 1 1 1").model);
    CHECK_THAT(warnings_of(load_text("2 2\n1 2\n2 2\n1 2\n2 1")), mentions("fit two layouts"));
    CHECK_THAT(refusal_of("2 2\n3 2\n2 4\n1 2\n2 9"),
               mentions("f:5: the machine of operation 2 of job 2 is 9"));

    const std::string flow =
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
        "3 2 1 9 9\nprocessing times :\n1 2 3\n4 5 6\n";
    CHECK(load_text(flow).model == load_text("3 2\n1 1 2 4\n1 2 2 5\n1 3 2 6").model);
    CHECK_THAT(warnings_of(load_text(flow)), mentions("jobs may overtake"));
    CHECK_THAT(warnings_of(load_text(flow + titled)), mentions("holds 2 instances"));
    CHECK(load_text(flow + titled, {{"instance", 2}}).model == model);
    CHECK_THAT(refusal_of(flow + titled, {{"instance", 3}}), mentions("from 1 to 2"));
}

TEST_CASE("job shops with jobs of unequal length") {
    const std::string ragged = case_text("ragged_jobs.txt");
    CHECK(call_on_text("plan", ragged).json["makespan"] == 5);
    CHECK_THAT(warnings_of(load_text(ragged)), mentions("f:2: jobs are read as long as their lines"));
    CHECK(load_text("2 3\n0 3 1 2 -1 -1\n2 4 -1 -1").model == load_text(ragged).model);
    CHECK(call_on_text("plan", "2 2\n0 3 1 2 0 4\n1 1").json["makespan"] == 9);
}

}  // namespace
}  // namespace tokenrace::test
