// Small files of other tools, put together from their parts.
#pragma once

#include "io/formats/model_writers.hpp"
#include "io/text/files.hpp"
#include "tests/io/nets/reading.hpp"

namespace tokenrace::test {

/// A file of the folder `cases`.
inline std::string case_text(const std::string& name) {
    return read_file(source_path("tests/io/nets/cases/" + name));
}

inline std::string pnml(const std::string& body) {
    return "<pnml><net id='n'>" + body + "</net></pnml>";
}

inline std::string label(const std::string& tag, const std::string& text) {
    return fmt::format("<{0}><text>{1}</text></{0}>", tag, text);
}

inline std::string pipe_label(const std::string& tag, const std::string& text) {
    return fmt::format("<{0}><value>{1}</value></{0}>", tag, text);
}

inline std::string node(const std::string& tag, const std::string& id, const std::string& body = "") {
    return fmt::format("<{0} id='{1}'>{2}</{0}>", tag, id, body);
}

inline std::string arc(const std::string& source, const std::string& target, const std::string& body = "") {
    return fmt::format("<arc id='a' source='{}' target='{}'>{}</arc>", source, target, body);
}

inline std::string tool(const std::string& name, const std::string& body) {
    return fmt::format("<toolspecific tool='{}' version='1'>{}</toolspecific>", name, body);
}

/// One place, one transition and one arc between them, on lines 1, 2 and 3.
inline std::string small_net(const std::string& in_place, const std::string& in_transition,
                             const std::string& in_arc, const std::string& more = "") {
    return pnml(node("place", "p", in_place) + "\n" + node("transition", "t", in_transition) + "\n" +
                arc("p", "t", in_arc) + more);
}

inline std::string gspn_timing(bool timed, const std::string& rate) {
    return pipe_label("timed", timed ? "true" : "false") + pipe_label("rate", rate);
}

inline std::string mined(const std::string& type, const std::string& parameters, double weight = 1,
                         int priority = 0) {
    return tool("StochasticPetriNet",
                fmt::format("<property key='distributionType'>{}</property><property "
                            "key='distributionParameters'>{}</property>"
                            "<property key='weight'>{}</property><property key='priority'>{}</property>",
                            type, parameters, weight, priority));
}

inline std::string final_marking(const std::string& place, int tokens = 1) {
    return fmt::format(
        "<finalmarkings><marking><place idref='{}'><text>{}</text></place></marking></finalmarkings>", place,
        tokens);
}

/// The places p, with one token, q and r. The nodes of the caller are on line 2.
inline std::string project(const std::string& nodes, const std::string& edges = "",
                           const std::string& pages = "") {
    return "<project><gspn name='g'><nodes><place name='p' marking='1'/><place name='q'/><place "
           "name='r'/>\n" +
           nodes + "</nodes><edges>" + edges + "</edges></gspn>" + pages + "</project>";
}

inline std::string route(const std::string& from, const std::string& by, const std::string& to) {
    return fmt::format("<arc tail='{0}' head='{1}' kind='INPUT'/><arc tail='{1}' head='{2}' kind='OUTPUT'/>",
                       from, by, to);
}

inline Transition greatspn_transition(const std::string& attributes) {
    return load_text(project("<transition name='t' " + attributes + "/>")).model.transitions.at(0);
}

inline void check_round_trips(const Model& model) {
    const std::string toml = write_toml(model);
    CAPTURE(toml);
    CHECK(load_text(toml).model == model);
    CHECK(load_text(write_pnml(model)).model == model);
}

/// Requires the share of runs under `race` that reach `goal` to lie within five standard errors of `share`.
inline void check_race_share(const std::string& bytes, const std::string& goal, double share) {
    constexpr int kRuns = 4'000;
    const Options options{
        {"goal", goal}, {"controller", "race"}, {"runs", std::to_string(kRuns)}, {"threads", "1"}};
    const double reached = call_on_text("simulate", bytes, options).json.at("outcomes").at("reached");
    CHECK(reached / kRuns == Approx(share).margin(5 * std::sqrt(share * (1 - share) / kRuns)));
}

}  // namespace tokenrace::test
