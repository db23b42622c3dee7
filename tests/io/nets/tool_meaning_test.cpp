// Files mean here what they mean in the tool that wrote them.
#include "tests/io/nets/file_texts.hpp"

namespace tokenrace::test {
namespace {

/// The integer N is 5, and the real R is 5.
Tokens greatspn_marking(const std::string& expression, const Parameters& overrides = {}) {
    return load_text(
               project(
                   "<constant name='N' consttype='INTEGER' value='5'/><constant name='R' consttype='REAL' "
                   "value='5'/><constant name='H' consttype='INTEGER' value='N/2'/><place name='s' "
                   "marking='" +
                   expression + "'/>"),
               overrides)
        .model.places.at(3)
        .tokens;
}

/// The mean time that the net's first transition takes to fire until it is disabled.
double mean_of_firings(const std::string& text) {
    const Net net = net_from(text);
    double mean = 0;
    for (Marking marking = net.initial_marking(); net.enabled(0, marking); net.fire(0, marking)) {
        mean += 1 / (net.hazard(0, marking) * net.scale().ticks_per_unit());
    }
    return mean;
}

TEST_CASE("GreatSPN: every version of the format gives its arcs") {
    for (const char* name : {"pnpro_v100.PNPRO", "pnpro_v110.PNPRO"}) {
        const Transition read = load_text(case_text(name)).model.transitions.at(0);
        CHECK(read.inputs == Arcs{{0, 3}});
        CHECK(read.outputs == Arcs{{1, 1}});
    }
}

TEST_CASE("GreatSPN: integers divide as integers where a count is wanted") {
    CHECK(load_text(case_text("pnpro_intdiv.PNPRO")).model.places[0].tokens == 4);
    for (const auto& [expression, tokens] : std::vector<std::pair<std::string, Tokens>>{
             {"7/2", 3},
             {"10 + (0 - 7)/2", 7},
             {"Fract[N, 2]", 2},
             {"H*2", 4},
             {"Mod[N, 3]", 2},
             {"5 + Mod[0 - N, 3]", 3},
             {"If[N > 4 &amp;&amp; !(N == 6), 1, 2]", 1},
             {"If[N/2 == 2, 1, 2]", 1},
             {"If[R/2 == 2, 1, 2]", 2},
             {"If[N/2 > 2.0, 1, 2]", 1},
             {"If[N == 5, 1, 1/(N - 5)]", 1},
             {"If[False -> False, 1, 2] + If[True &lt;-> False, 10, 20]", 21},
             {"when N &lt; 3 : 1; when N &lt; 9 : 2; ever 3;", 2},
             {"Ceil[N/2]", 3},
             {"Floor[R/2*2]", 5},
             {"3 + Round[-2.5]", 1},
             {"Pow[2, N] + Pow[2, -1]", 32},
             {"Factorial[N] + Binomial[N, 2]", 130},
             {"Abs[2 - N]*Max[N/2, 1]*Min[N, 2]", 12}}) {
        CAPTURE(expression);
        CHECK(greatspn_marking(expression) == tokens);
    }
    CHECK(greatspn_marking("H", {{"N", 9}}) == 4);
    CHECK(greatspn_transition("type='EXP' delay='1/2'").timing.parameters[0] == 0.5);
    CHECK(greatspn_transition("type='EXP' nservers='5/2'").servers == 2);
    CHECK_THROWS_WITH(greatspn_marking("N/(N - 5)"),
                      mentions("f:2: place 's'") && mentions("divides by zero"));
    CHECK_THROWS_WITH(greatspn_marking("Card[N]"), mentions("calls 'card'"));
    CHECK_THROWS_WITH(greatspn_marking(repeated("(", 1000)), mentions("nests past the limit"));
    CHECK_THROWS_WITH(greatspn_marking(repeated("(", 30) + "#p" + repeated(" - 1)/2", 30)),
                      mentions("past the limit"));
}

TEST_CASE("GreatSPN: an immediate transition goes before a fixed delay that is due") {
    // The two delays tie, and when the first goes first, the immediate transition takes the second's token.
    const std::string tie = case_text("pnpro_tie.PNPRO");
    check_race_share(tie, "imm_won", 0.5);
    const auto with_second_delay = [&](const std::string& density) {
        std::string text = tie;
        return text.replace(text.rfind("I[1.0]"), 6, density);
    };
    check_race_share(with_second_delay("Uniform[1, 1]"), "imm_won", 0.5);
    check_race_share(
        project(
            "<transition name='zero' type='GEN' delay='I[0]'/><transition name='i' type='IMM' priority='0'/>",
            route("p", "zero", "q") + route("p", "i", "r")),
        "r", 1);
}

TEST_CASE("GreatSPN: guards, rates, weights, servers and arcs read the marking") {
    const auto expressions = [](const std::string& attributes) {
        return greatspn_transition(attributes).expressions;
    };
    CHECK(expressions("type='IMM' guard='#p > 1 || #q/2 == 1'").guard == "#p > 1 or floor(#q/2) == 1");
    CHECK(expressions("type='IMM' guard='2 > 1'").empty());
    CHECK(expressions("type='IMM' weight='#p/2'").weight == "#p/2");
    CHECK(expressions("type='EXP' delay='If[#q > 0, 1/2, 2.0]'").rate == "if(#q > 0, 0.5, 2)");
    CHECK(call_on_text("inspect", case_text("flush_arc.PNPRO")).json["markings"] == 2);
    CHECK(call_on_text("inspect",
                       project("<transition name='t' type='IMM' guard='False'/>", route("p", "t", "q")))
              .json["markings"] == 1);

    const auto three_parts = [](const std::string& attributes) {
        return project("<place name='s' marking='3'/><transition name='t' type='EXP' " + attributes + "/>",
                       route("s", "t", "q"));
    };
    CHECK(mean_of_firings(three_parts("delay='2*#s'")) == Approx(11.0 / 12));
    CHECK(mean_of_firings(three_parts("delay='2' nservers='1 + #q'")) == Approx(1.0 / 2 + 1.0 / 4 + 1.0 / 2));
    check_round_trips(
        load_text(three_parts("delay='2' nservers='1 + #q' guard='Mod[#s - #q, 2] != 0'")).model);
}

TEST_CASE("GreatSPN: a guarded delay runs on while its guard holds from one marking to the next") {
    check_race_mean(
        project("<transition name='d' type='GEN' delay='I[6]' guard='#p + #q == 1'/><transition name='a' "
                "type='EXP'/><transition name='b' type='EXP'/>",
                route("p", "a", "q") + route("q", "b", "p") + "<arc tail='d' head='r' kind='OUTPUT'/>"),
        6, {{"goal", "r"}});
}

TEST_CASE("PIPE: rates and arcs read the marking") {
    CHECK(mean_of_firings(case_text("marking_rate.xml")) == Approx(11.0 / 12));
    check_race_mean(case_text("marking_rate.xml"), 11.0 / 12, {{"goal", "3*B"}});
    const auto net = [](const std::string& timing, const std::string& taken, const std::string& given) {
        return pnml(
            "<definition name='load' expression='#(p, Default)/cap(q)'/>" +
            node("place", "p", label("name", "raw part") + pipe_label("initialMarking", "Default,3")) +
            node("place", "q", pipe_label("capacity", "4")) + node("transition", "t", timing) +
            arc("p", "t", pipe_label("inscription", "Default," + taken)) +
            arc("t", "q", pipe_label("inscription", "Default," + given)));
    };
    CHECK(load_text(net(gspn_timing(true, "load"), "1", "1")).model.transitions[0].expressions.rate ==
          "#'raw part'/4");
    // With infinite servers the rates are 3*3, 2*2 and 1*1.
    CHECK(mean_of_firings(net(gspn_timing(true, "#(p)") + pipe_label("infiniteServer", "true"), "1", "1")) ==
          Approx(1.0 / 9 + 1.0 / 4 + 1));

    const auto graph = [&](const std::string& taken, const std::string& given) {
        check_round_trips(load_text(net("", taken, given)).model);
        const Json json = call_on_text("inspect", net("", taken, given)).json;
        return std::pair<int, int>(json["markings"], json["edges"]);
    };
    CHECK(graph("#(p)", "#(p,Default)") == std::pair(2, 1));  // an empty place enables nothing
    CHECK(graph("#(p)", "2*#(p)") == std::pair(1, 0));        // six would overfill q
    CHECK(graph("1", "#(p)") == std::pair(2, 1));
    CHECK(graph("#(p)/2 + 1", "1") == std::pair(3, 2));  // takes 2, then 1
}

TEST_CASE("PNML: a reset arc empties its place") {
    const auto markings = [](const std::string& more) {
        const std::string text = small_net(label("initialMarking", "3"), "", label("arctype", "reset"), more);
        check_round_trips(load_text(text).model);
        const Json json = call_on_text("inspect", text).json;
        return std::pair<int, int>(json["markings"], json["deadlocks"]);
    };
    CHECK(markings("") == std::pair(2, 0));
    CHECK(markings(arc("p", "t")) == std::pair(2, 1));
    CHECK(markings(arc("p", "t") + arc("t", "p", label("inscription", "3"))) == std::pair(1, 0));
}

TEST_CASE("ProM: version 0.1 and the module are its own") {
    const std::string old = case_text("prom_v01.pnml");
    check_race_mean(old, 5, {{"goal", "b"}});
    CHECK_THAT(warnings_of(load_text(old)), mentions("states no execution policy"));

    const Model wrapped =
        load_text(
            "<pnml><module><net id='n'>" + node("place", "p") +
            node("transition", "t", mined("EXPONENTIAL", "4")) +
            node("transition", "u", tool("StochasticPetriNet", "<property key='invisible'>true</property>")) +
            "</net>" + final_marking("p", 2) + "</module></pnml>")
            .model;
    CHECK(wrapped.transitions.at(0).timing == Timing{Law::exponential, {0.25}});
    CHECK(wrapped.transitions.at(1).timing == Timing{});
    CHECK(wrapped.goal == Goal{Goal::Kind::exactly, {{0, 2}}});
}

TEST_CASE("TINA: letters multiply by powers of a thousand") {
    CHECK(load_text("pl p (2G)").model.places[0].tokens == 2'000'000'000);
    CHECK_THAT(refusal_of("pl p (1T)"), mentions("past the limit"));
}

TEST_CASE("TINA: priorities are a partial order") {
    const std::string rivals = "pl p (1)\npr a > b\n";
    for (const std::string interval : {"", "[2,2]"}) {
        const std::string text =
            rivals + fmt::format("tr a {0} p -> x\ntr b {0} p -> y\ntr c {0} p -> z", interval);
        check_race_share(text, "z", 0.5);
        check_race_share(text, "y", 0);
    }
    CHECK_THAT(warnings_of(load_text(rivals + "tr a [2,2]\ntr c")), mentions("puts 'c' before 'b'"));
    CHECK_THAT(warnings_of(load_text(rivals + "tr a [2,2]")), !mentions("partial order"));
    CHECK_THAT(refusal_of("pr a > b\npr b > a"), mentions("form a cycle"));

    // `top` holds back `low` through `middle`, which is never enabled.
    const std::string chain =
        "pl p (1)\npl q (1)\ntr top p q -> x\ntr middle none ->\npr top > middle\npr low < middle\n";
    for (const char* low : {"tr low p -> y", "pl r (1)\ntr low r -> y"}) {
        const Json graph = call_on_text("inspect", chain + low).json;
        CHECK(graph["edges"] == graph["markings"].get<int>() - 1);
        CHECK(graph["deadlocks"] == 1);
        CHECK(graph["arcs"] == 6);
    }
    // A plan must let `other` take q before `low` may fire.
    const std::string held =
        "pl p (1)\npl q (1)\ntr top p q -> x\ntr low p -> y\ntr other q -> z\npr top > low";
    CHECK(call_on_text("plan", held, {{"goal", "y"}}).json["firings"].size() == 2);
}

}  // namespace
}  // namespace tokenrace::test
