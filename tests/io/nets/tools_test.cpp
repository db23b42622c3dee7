// GreatSPN and TINA, the flags that retime, and convert.
#include "analysis/execute.hpp"
#include "analysis/questions/requests.hpp"
#include "engine/net/check.hpp"
#include "io/formats/dot_writer.hpp"
#include "io/formats/model_writers.hpp"
#include "io/text/files.hpp"
#include "tests/io/nets/file_texts.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

Model retimed(const std::string& text, const Options& options) {
    Request request("convert", {"f", "out.toml"});
    for (const auto& [name, value] : options) request.set(name, value);
    Session session;
    session.sources["f"] = decode_source("f", text);
    return plant_of(request, request.settings().load, session).model();
}

TEST_CASE("GreatSPN: delay is a rate, servers are infinite, and I[d] is a fixed delay") {
    CHECK(greatspn_transition("type='EXP'") == Transition{"t", {}, {}, {Law::exponential, {1}}});
    CHECK(greatspn_transition("type='EXP' delay='4' nservers='2'") ==
          Transition{"t", {}, {}, {Law::exponential, {4}}, {}, {}, 2});
    CHECK(greatspn_transition("type='IMM' weight='3' priority='2'") ==
          Transition{"t", {}, {}, {}, {}, {}, kUnlimitedServers, 3, 2});
    CHECK(greatspn_transition("type='GEN' delay='I[Max[2, 4.5]]'") ==
          Transition{"t", {}, {}, {Law::delay, {4.5}}, {}, {}, 1});
    CHECK(greatspn_transition("type='GEN' delay='Uniform[1, 3]'").timing == Timing{Law::uniform, {1, 3}});
    CHECK(greatspn_transition("type='GEN' delay='Triangular[1, 3]'").timing ==
          Timing{Law::triangular, {1, 2, 3}});
    CHECK(greatspn_transition("type='GEN' delay='Erlang[0.75, 4]'").timing == Timing{Law::erlang, {4, 0.75}});
}

TEST_CASE("GreatSPN: constants and templates are parameters") {
    const std::string nodes = "<place name='s' marking='twice'/><constant name='twice' value='2*N'/>";
    const auto tokens = [](const std::string& text, const Parameters& overrides = {}) {
        return load_text(text, overrides).model.places.at(3).tokens;
    };
    const std::string unbound = project(nodes + "<template name='N'/><template name='unused'/>");
    CHECK(tokens(project(nodes + "<template name='N' last-binding='3'/>")) == 6);
    CHECK(tokens(project(nodes + "<template name='N'/>", "",
                         "<measures gspn-name='g'><assignments><assignment varname='N' "
                         "single-val='5'/></assignments></measures>")) == 10);
    CHECK(tokens(unbound, {{"N", 4}}) == 8);
    CHECK_THAT(refusal_of(unbound), mentions("f:2: place 's'") && mentions("--set N=VALUE"));
    CHECK_THAT(refusal_of(project(nodes + "<constant name='N' value='twice'/>")),
               mentions("defined by itself"));
}

TEST_CASE("GreatSPN: what we do not model is named") {
    CHECK_THAT(refusal_of(project("<place name='s' domain='C'/>")), mentions("f:2: place 's' has colours"));
    CHECK_THAT(refusal_of(project("<place name='s' type='CONTINUOUS'/>")), mentions("continuous"));
    CHECK_THAT(refusal_of(project("<transition name='t' type='CONT'/>")), mentions("continuous"));
    CHECK_THAT(refusal_of(project("<transition name='t' type='IMM' priority='#p'/>")),
               mentions("marking-dependent priority"));
    const std::string immediate = "<transition name='t' type='IMM'/>";
    CHECK_THAT(refusal_of(project(immediate, "<arc tail='p' head='t' kind='OUTPUT'/>")),
               mentions("from a transition to a place"));
    CHECK_THAT(refusal_of("|0|\n|\nf 0 1"), mentions("old .net format"));
    for (const std::string timing : {"type='EXP' delay='Factorial[#p]'", "type='GEN' delay='Pareto[1, 2]'",
                                     "type='GEN' delay='I[1]*0.5 + 0.5*I[2]'", "type='GEN' delay='I[#p]'"}) {
        CHECK_THAT(load_text(project("<transition name='t' " + timing + "/>")).timing_refusal,
                   mentions("f:2: transition 't' has"));
    }
}

TEST_CASE("GreatSPN: runs behave as in the tool") {
    const std::string fixed = "<transition name='a' type='GEN' delay='I[6]'/>";
    SECTION("a fixed 6 followed by an exponential of rate 0.5 has mean 8") {
        check_race_mean(project(fixed + "<transition name='b' type='EXP' delay='0.5'/>",
                                route("p", "a", "q") + route("q", "b", "r")),
                        8, {{"goal", "r"}});
    }
    SECTION("a fixed delay runs on while another transition borrows its token") {
        check_race_mean(
            project(fixed + "<transition name='b' type='EXP'/>", route("p", "a", "r") + route("p", "b", "p")),
            6, {{"goal", "r"}});
    }
    SECTION("an immediate transition goes before a fixed one") {
        const Model model = load_text(project(fixed + "<transition name='b' type='IMM'/>")).model;
        CHECK(model.transitions[0].priority < model.transitions[1].priority);
    }
}

TEST_CASE("TINA: a net is the sum of its declarations") {
    const std::string text =
        "# a comment\nnet {my net}\ntr go : label [2,w[ p*2 s?3 -> {a \\} b}\npl p (2K)\n"
        "pl s : x (1) back -> go?-5\ntr back [1,4]\ntr back [4,9] ->\nnt n0 1 {a note}\nlb go other\n";
    const LoadedModel loaded = load_text(text);
    CHECK(loaded.model == Model{"my net",
                                {{"p", 2000}, {"s", 1}, {"a } b", 0}},
                                {{"go", {{0, 2}}, {{2, 1}}, {Law::delay, {2}}, {{1, 3}}, {{1, 5}}, 1},
                                 {"back", {}, {{1, 1}}, {Law::delay, {4}}, {}, {}, 1}}});
    CHECK(loaded.timing_refusal.empty());
    CHECK(load_text("tr\u00A0t a\u00A0b\t->").model == load_text("tr t a b ->").model);
    CHECK(call_on_text("plan", "tr t [3,3] p -> q\npl p (2)", {{"goal", "2*q"}}).json["makespan"] == 6);
}

TEST_CASE("TINA: errors give the line") {
    for (const auto& [line, cause] :
         std::vector<std::pair<std::string, std::string>>{{"tr t p q", "needs '->'"},
                                                          {"tr t p*x -> q", "needs a whole number"},
                                                          {"tr t [1.5,2]", "needs ','"},
                                                          {"tr t [3,2]", "empty interval"},
                                                          {"tr t p!1 ->", "stopwatch arc"},
                                                          {"pl {open", "not closed"},
                                                          {"tr t p?-0 ->", "inhibitor arc of weight 0"},
                                                          {"tr t -> p?1", "where the file has '?1'"}}) {
        CHECK_THAT(refusal_of("pl p\n" + line), mentions("f:2: ") && mentions(cause));
    }
    CHECK_THAT(load_text("tr t ]0,w[").timing_refusal,
               mentions("f:1: transition 't' has the firing interval ]0,w["));
}

TEST_CASE("flags retime transitions") {
    const std::string text = "tr a1 [1,2] p -> q\ntr a2 [1,2] q -> p\ntr b [3,3] p -> q";
    const auto timings = [&](const Options& options) {
        std::vector<Timing> result;
        for (const Transition& transition : retimed(text, options).transitions)
            result.push_back(transition.timing);
        return result;
    };
    CHECK(timings({{"delay", "a1=1/2"}, {"rate", "a2=4"}, {"uncontrollable", "b"}}) ==
          std::vector<Timing>{{Law::delay, {0.5}}, {Law::exponential, {4}}, {Law::constant, {3}}});
    CHECK(
        timings({{"delay", "a1=7"}, {"rate", "a?=4"}, {"law", "*=uniform(1, 3)"}, {"controllable", "a2"}}) ==
        std::vector<Timing>{{Law::delay, {7}}, {Law::delay, {0.25}}, {Law::uniform, {1, 3}}});
    CHECK(retimed(text, {{"delay", "*=1"}, {"servers", "b=inf"}}).transitions[2].servers ==
          kUnlimitedServers);
    CHECK_THROWS_WITH(timings({{"delay", "a1=1"}}),
                      mentions("f:2: transition 'a2' has the firing interval [1,2]"));
    CHECK_THROWS_WITH(timings({{"uncontrollable", "*"}}), mentions("firing interval"));
    CHECK_THROWS_WITH(timings({{"delay", "bb=1"}}), mentions("Did you mean 'b'?"));
    CHECK_THROWS_WITH(timings({{"delay", "b"}}), mentions("must be NAME=D"));
    CHECK_THROWS_WITH(timings({{"delay", "b=-1"}}), mentions("--delay b=-1 gives a negative delay"));
    CHECK_THROWS_WITH(timings({{"delay", "b=1"}, {"rate", "b=1"}}), mentions("both set 'b'"));
    CHECK_THROWS_WITH(timings({{"rate", "b=0"}, {"controllable", "b"}}), mentions("it has none"));
}

TEST_CASE("a round trip keeps arcs, order, timing, goal and constraints") {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        Model model = checked(random_model(seed, {.drawn = 3, .conservative = false, .constraints = true}));
        model.name = "random";
        check_round_trips(model);
    }
    for (const char* name : {"line", "routing", "spn1", "spn2", "structured_fms_supervised"})
        check_round_trips(scenario_net(name).model());
}

TEST_CASE("a round trip keeps any name, and an inhibitor arc") {
    Model model{"a \"net\" <&>"};
    for (const char* name :
         {"raw part", " padded ", "机床",       "станок", "2",  "1e3",   "inf",         "a-b",
          "a",        "b",        "a + b",      "it's",   "'",  "\"q\"", "back\\slash", "<&>]]>",
          "x.y",      "log",      "two\nlines", "\t",     "#1", "p0",    "a,b",         "😀"}) {
        const PlaceId p = model.add_place(name, 1);
        model.add_transition(
            {name, {{p, 2}, {0, 1}}, {{p, 1}}, {Law::delay, {0.1 + 0.2}}, {{p, 1}}, {{p, 3}}});
        model.constraints.push_back({{{p, -1}, {0, 2}}, Constraint::Relation::equal, -3});
    }
    model.add_transition({"tiny", {}, {}, {Law::exponential, {1e-30}}, {}, {}, 1, 0, -4});
    model.add_transition({"vague", {}, {}, {Law::unknown, {}}, {}, {}, 1, 1e20});
    for (const Goal& goal : {Goal{}, Goal{Goal::Kind::deadlock}, Goal{Goal::Kind::exactly},
                             Goal{Goal::Kind::at_least, {{1, 1}}}}) {
        model.goal = goal;
        check_round_trips(checked(model));
    }
}

TEST_CASE("names stay text in DOT") {
    const std::string dot = write_dot({"n", {{"a\"];x[\\N&lt;", 0}}, {{"t", {}, {}, {}, {}, {{0, 2}}}}});
    CHECK_THAT(dot, mentions(R"(label="a\"];x[\\N&amp;lt;"])") &&
                        mentions(R"(p0 -> t0 [arrowhead=odot, label="2"])"));
}

TEST_CASE("convert writes the format that the ending names") {
    const TemporaryFolder folder;
    const auto convert = [&](const std::string& from, const std::string& to,
                             const std::string& scenario = "2") {
        Session session;
        Request request("convert", {from, folder.path(to)});
        const Answer result = execute(request.set("scenario", scenario), session);
        return result.json.at("output").get<std::string>();
    };
    const std::string spn2 = model_path("spn2");
    CHECK(load_text(read_file(convert(convert(spn2, "a.PNML"), "b.toml"))).model ==
          scenario_net("spn2").model());
    CHECK(read_file(convert(spn2, "c.dot")).starts_with("digraph"));
    CHECK(net_from(read_file(convert(spn2, "ideal.toml", "1"))).uncontrollables().empty());
    CHECK(net_from(read_file(convert(spn2, "robust.toml", "3"))).role(0) == Role::absent);
    CHECK_THROWS_WITH(convert(spn2, "d.xml"), mentions("must end in .toml, .pnml or .dot"));
    CHECK_THROWS_WITH(convert(folder.path("b.toml"), "b.toml"), mentions("the model itself"));
    CHECK_THROWS_WITH(convert(folder.write("e.net", "tr t [1,2]"), "e.toml"), mentions("firing interval"));
}

}  // namespace
}  // namespace tokenrace::test
