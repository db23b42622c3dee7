#include "tests/io/nets/file_texts.hpp"

namespace tokenrace::test {
namespace {

TEST_CASE("PNML: pages, references and parallel arcs make one flat net") {
    const LoadedModel loaded = load_text(pnml(
        arc("r2", "t") + node("place", "p", label("name", " raw\n part ") + label("initialMarking", "3")) +
        node("page", "g",
             node("page", "h", node("transition", "t") + "<referencePlace id='r1' ref='p'/>") +
                 "<referencePlace id='r2' ref='r1'/><referenceTransition id='rt' ref='t'/>" +
                 node("place", "q") + arc("p", "rt", label("inscription", "2")) + arc("rt", "q"))));
    CHECK(loaded.model == Model{"f", {{"raw part", 3}, {"q", 0}}, {{"t", {{0, 3}}, {{1, 1}}}}});
    CHECK(loaded.warnings.empty());
    CHECK(load_text("<x:pnml xmlns:x='u'><x:net><x:place id='a&amp;b'/></x:net></x:pnml>")
              .model.places.at(0)
              .name == "a&b");
}

TEST_CASE("PNML: nodes that share a name go by their ids") {
    const Model model =
        load_text(pnml(node("place", "a", label("name", "x")) + node("place", "b", label("name", "x")) +
                       node("place", "c", label("name", "a"))))
            .model;
    CHECK(model.places == std::vector<Place>{{"a_1"}, {"b"}, {"a"}});
}

TEST_CASE("PNML: --set net picks one of several nets") {
    const std::string two = "<pnml><net id='x'><place id='a'/></net><net id='y'><place id='b'/></net></pnml>";
    CHECK_THAT(warnings_of(load_text(two)), mentions("holds 2 nets") && mentions("--set net=2 reads 'y'"));
    CHECK(load_text(two, {{"net", 2}}).model.places.at(0).name == "b");
    CHECK_THAT(refusal_of(two, {{"net", 3}}), mentions("from 1 to 2"));
}

TEST_CASE("PNML: inhibitor arcs in every spelling") {
    const std::string nodes = node("place", "p") + node("transition", "t");
    for (const std::string& spelling :
         {arc("p", "t", "<type value='inhibitor'/><inscription/>"),
          arc("p", "t", "<type value='inhibition'/>"), arc("p", "t", label("arctype", "inhibitor")),
          arc("t", "p", label("type", "inhibitor")),
          arc("p", "t", "<type value='inhibitor'/>" + pipe_label("inscription", "Default,0")),
          std::string("<arc source='p' target='t' type='INHIBITOR'/>")}) {
        CAPTURE(spelling);
        CHECK(load_text(pnml(nodes + spelling)).model.transitions.at(0) ==
              Transition{"t", {}, {}, {}, {}, {{0, 1}}});
    }
    CHECK(load_text(small_net("", "", "<type value='test'/>")).model.transitions[0].reads == Arcs{{0, 1}});
    CHECK(load_text(small_net("", "", label("type", "biflow"))).model.transitions[0] ==
          Transition{"t", {{0, 1}}, {{0, 1}}});
}

TEST_CASE("PNML: what would change the meaning is refused by name, with its line") {
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {small_net("<hlinitialMarking/>", "", ""), "f:1: place 'p' has colours"},
             {small_net(pipe_label("initialMarking", "Red,1"), "", pipe_label("inscription", "Red,0,Blue,1")),
              "f:3: the arc from 'p' to 't' has colours ('Blue' beside 'Red')"},
             {small_net("", "", "<type value='stopwatch'/>"), "the type 'stopwatch'"},
             {small_net(pipe_label("initialMarking", "Default,#(p)"), "", ""),
              "marking-dependent initial marking"},
             {small_net("", label("condition", "x > 1"), ""), "f:2: transition 't' has a guard"},
             {small_net("", "<writeVariable>x</writeVariable>", ""), "data variables"},
             {small_net("", label("type", "xor"), ""), "the type 'xor'"},
             {small_net("", tool("WoPeD", "<subprocess>true</subprocess>"), ""), "a WoPeD subprocess"},
             {pnml("<place id='p' initialMarking='1'/><transition id='t'/>\n<arc source='p' target='t' "
                   "inscription='[2,3]'/>"),
              "f:2: the arc from 'p' to 't' has a condition on token ages ([2,3])"},
             {pnml("<place id='p' initialMarking='1'/>"), "TAPAAL"}}) {
        CHECK_THAT(refusal_of(text), mentions(cause));
    }
}

TEST_CASE("PNML: a broken file is an error with its line") {
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"<pnml>\n<net>\n<place id='p'>\n<name/>\n</net>\n</pnml>",
              "f:3: not valid XML: <place> is not closed before the end tag on line 5"},
             {"<pnml>\n<net>\n<place id='p'/>\n",
              "f:2: not valid XML: <net> is not closed before the end of the file"},
             {"<pnml>\n<net id=n/></pnml>", "f:2: not valid XML"},
             {pnml("") + "\n" + pnml(""), "f:2: not valid XML: a second root"},
             {"<!DOCTYPE pnml [<!ENTITY e SYSTEM 'other.xml'>]>" + pnml("&e;"),
              "entities are never expanded or fetched"},
             {"<!DOCTYPE pnml [<!ENTITY a 'x'><!ENTITY b '&a;&a;'>]>" + pnml("&b;"),
              "entities are never expanded"},
             {"<html/>", "the root element is <html>"},
             {"<pnml/>", "holds no net"},
             {small_net("", "", "", arc("p", "u")), "'u', which is the id of no node"},
             {small_net("", "", "", arc("p", "p")), "joins two places"},
             {small_net("", "", "", node("place", "t")), "has the id 't', as another node does"},
             {small_net("", "", "", "<referencePlace id='r' ref='r'/>"), "cycle of references"},
             {small_net("", "", "", "<referencePlace id='r' ref='t'/>"), "a node of the other kind"},
             {small_net(label("initialMarking", "-1"), "", ""),
              "f:1: place 'p' has as its initial marking -1"},
             {small_net(label("initialMarking", "1,000"), "", ""), "cannot be read from ',000'"},
             {small_net(label("initialMarking", "1") + label("initialMarking", "2"), "", ""), "twice"},
             {small_net("<initialMarking><token>1</token></initialMarking>", "", ""),
              "<token> in its initial marking"},
             {small_net("", "", label("inscription", "1.5")), "not a whole number"},
             {small_net("", gspn_timing(true, "-1"), ""), "f:2: transition 't' has a negative rate"}}) {
        CHECK_THAT(refusal_of(text), mentions(cause));
    }
}

TEST_CASE("PNML: nothing is dropped in silence") {
    CHECK_THAT(warnings_of(load_text(small_net("<holdingTime/>", tool("Other", "<x/>"), ""))),
               mentions("f:1: place 'p' has the label <holdingTime>") &&
                   mentions("f:2: transition 't' has data of the tool 'Other'"));
    CHECK_THAT(warnings_of(load_text(small_net("", tool("WoPeD", "<trigger/><time>0</time>"), ""))),
               mentions("WoPeD trigger"));
    const LoadedModel two_goals =
        load_text(small_net("", "", "", final_marking("p") + final_marking("p", 2)));
    CHECK(two_goals.model.goal.kind == Goal::Kind::none);
    CHECK_THAT(warnings_of(two_goals), mentions("several final markings"));
}

TEST_CASE("PNML: timing that is beyond us leaves untimed inspect working") {
    for (const auto& [timing, cause] : std::vector<std::pair<std::string, std::string>>{
             {gspn_timing(true, "2*#(q)"), "marking-dependent rate ('q', which is not a place"},
             {gspn_timing(false, "Sin[#(p)]"), "marking-dependent weight"},
             {label("rate", "2"), "<rate> without <timed>"},
             {"<delay><interval closure='closed'><cn>1</cn><cn>2</cn></interval></delay>", "interval [1,2]"},
             {tool("WoPeD", "<time>5</time>"), "WoPeD service time"},
             {tool("Yasper", "<processingTime>" + label("mean", "1") + "</processingTime>"),
              "Yasper processing time"},
             {mined("GAMMA", "2;5;1"), "distribution GAMMA(2;5;1)"}}) {
        const std::string text = small_net(label("initialMarking", "2"), timing, "");
        CHECK(call_on_text("inspect", text).json["markings"] == 3);
        CHECK_THROWS_WITH(call_on_text("simulate", text, {{"goal-deadlock", "true"}}),
                          mentions("f:2: transition 't'") && mentions(cause));
    }
}

TEST_CASE("PIPE: rates, servers, weights and parameters") {
    const auto transition = [](const std::string& body, const Parameters& overrides = {}) {
        return load_text(small_net("", body, "", "<definition name='mu' expression='0.5'/>"), overrides)
            .model.transitions[0];
    };
    CHECK(transition(gspn_timing(true, "1/4")) ==
          Transition{"t", {{0, 1}}, {}, {Law::exponential, {0.25}}, {}, {}, 1});
    CHECK(transition(gspn_timing(true, "1") + pipe_label("infiniteServer", "true")).servers ==
          kUnlimitedServers);
    CHECK(transition(gspn_timing(false, "3") + pipe_label("priority", "2")) ==
          Transition{"t", {{0, 1}}, {}, {}, {}, {}, kUnlimitedServers, 3, 2});
    const std::string by_name = gspn_timing(true, "9") + "<toolspecific tool='PIPE' rateDefinition='mu'/>";
    CHECK(transition(by_name).timing.parameters[0] == 0.5);
    CHECK(transition(by_name, {{"mu", 2}}).timing.parameters[0] == 2);
    CHECK(transition("<delay><interval closure='closed-open'><cn>2</cn><ci>infty</ci></interval></delay>")
              .timing == Timing{Law::delay, {2}});
    CHECK(load_text(small_net(pipe_label("initialMarking", "Red,0,Default,4"), "", ""))
              .model.places[0]
              .tokens == 4);
}

TEST_CASE("PIPE: a transition waits while it would overfill a place") {
    const auto filling = [](int capacity, int taken, int given) {
        return call_on_text("inspect",
                            small_net(label("initialMarking", "1") +
                                          pipe_label("capacity", fmt::format("Default,{}", capacity)),
                                      "", label("inscription", std::to_string(taken)),
                                      arc("t", "p", label("inscription", std::to_string(given)))))
            .json;
    };
    CHECK(filling(5, 1, 2)["markings"] == 5);
    CHECK(filling(5, 1, 3)["markings"] == 3);
    CHECK(filling(4, 1, 3)["markings"] == 2);
    CHECK(filling(1, 1, 1)["edges"] == 1);
    CHECK(filling(1, 1, 3)["edges"] == 0);
    CHECK(filling(5, 1, 2)["arcs"] == 2);
    CHECK_THAT(refusal_of(small_net(label("initialMarking", "2") + pipe_label("capacity", "1"), "", "")),
               mentions("above its capacity"));
}

TEST_CASE("PIPE: immediate transitions outrank timed ones, and a weight of 0 is never drawn") {
    const std::string text =
        pnml(node("place", "p", label("initialMarking", "1")) + node("place", "q") + node("place", "lost") +
             node("place", "end") + node("transition", "fast", gspn_timing(true, "1000")) +
             node("transition", "never", gspn_timing(false, "0")) +
             node("transition", "skip", gspn_timing(false, "1")) +
             node("transition", "go", gspn_timing(false, "3")) +
             node("transition", "work", gspn_timing(true, "0.5")) + arc("p", "fast") + arc("fast", "lost") +
             arc("p", "never") + arc("never", "lost") + arc("p", "skip") + arc("skip", "end") +
             arc("p", "go") + arc("go", "q") + arc("q", "work") + arc("work", "end"));
    check_race_mean(text, 0.75 * 2, {{"goal", "end"}});
}

TEST_CASE("WoPeD: the probability on an arc is its transition's weight") {
    CHECK(load_text(small_net("", "", tool("WoPeD", "<probability>0.3</probability>")))
              .model.transitions[0]
              .weight == 0.3);
}

TEST_CASE("pm4py and ProM mean different things by the same parameters") {
    const auto law = [](const std::string& block, const std::string& more = "") {
        return load_text(small_net("", block, "", more)).model.transitions[0].timing;
    };
    CHECK(law(mined("UNIFORM", "2;3")) == Timing{Law::uniform, {2, 5}});
    CHECK(law(mined("EXPONENTIAL", "4")) == Timing{Law::exponential, {4}});
    CHECK(law(mined("LOGNORMAL", "0.5;0;1")) == Timing{Law::lognormal, {0, 0.5}});
    CHECK(law(mined("GAMMA", "2;0.0;3")) == Timing{Law::gamma, {2, 3}});
    const auto policy = [](const std::string& name) {
        return tool("StochasticPetriNet", "<property key='executionPolicy'>" + name + "</property>");
    };
    CHECK(law(mined("UNIFORM", "2;3"), policy("race (enabling memory)")) == Timing{Law::uniform, {2, 3}});
    CHECK(law(mined("EXPONENTIAL", "4"), policy("RACE_ENABLING_MEMORY")) == Timing{Law::exponential, {0.25}});
    CHECK_THAT(
        load_text(small_net("", mined("UNIFORM", "2;3"), "", policy("race (age memory)"))).timing_refusal,
        mentions("age memory"));
}

TEST_CASE("pm4py draws by weight among all enabled transitions, and then waits") {
    const std::string ends = node("place", "end");
    const std::string choice =
        pnml(node("place", "p", label("initialMarking", "1")) + ends +
             node("transition", "skip", mined("IMMEDIATE", "", 1, 1)) +
             node("transition", "slow", mined("UNIFORM", "6;4", 3)) + arc("p", "skip") + arc("skip", "end") +
             arc("p", "slow") + arc("slow", "end") + final_marking("end"));
    check_race_mean(choice, 0.75 * 8);
    check_race_mean(choice, 0.75 * 8 + 0.25 * 4, {{"delay", "skip=4"}});
    const Json counts = call_on_text("inspect", choice).json;
    CHECK(counts["places"] == 2);
    CHECK(counts["arcs"] == 4);

    // It has one clock for the case, so the waits of parallel branches add up.
    check_race_mean(pnml(node("place", "p", label("initialMarking", "1")) +
                         node("place", "q", label("initialMarking", "1")) + ends +
                         node("transition", "a", mined("DETERMINISTIC", "6")) +
                         node("transition", "b", mined("EXPONENTIAL", "0.5")) + arc("p", "a") +
                         arc("a", "end") + arc("q", "b") + arc("b", "end") + final_marking("end", 2)),
                    8);
}

TEST_CASE("a short loop inside a choice has a small graph and ends") {
    const std::string text =
        pnml(node("place", "p", label("initialMarking", "1")) + node("place", "q") + node("place", "end") +
             node("transition", "again") + node("transition", "there") + node("transition", "back") +
             node("transition", "leave") + arc("p", "again") + arc("again", "p") + arc("p", "there") +
             arc("there", "q") + arc("q", "back") + arc("back", "p") + arc("p", "leave") +
             arc("leave", "end") + final_marking("end"));
    CHECK(call_on_text("inspect", text, {{"timed", "true"}}).json["timed_states"] == 3);
    CHECK(call_on_text("plan", text).json["firings"].size() == 1);
    check_race_mean(text, 1, {{"delay", "back=1"}});  // `there` is drawn before `leave` once on average
}

}  // namespace
}  // namespace tokenrace::test
