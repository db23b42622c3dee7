#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "commands/problem/problem.hpp"
#include "engine/net/law.hpp"
#include "io/formats/dot_writer.hpp"
#include "io/formats/model_writers.hpp"
#include "io/output/numbers.hpp"
#include "io/text/files.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// The model in which the scenario's roles are the transitions' own.
Model model_in_scenario(const Net& net) {
    Model model = net.model();
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        Timing& timing = model.transitions[t].timing;
        if (net.role(t) == Role::withheld) timing = {Law::exponential, {0}};
        if (net.role(t) == Role::controllable) timing = {Law::delay, {mean_of(timing)}};
    }
    return model;
}

Job prepare_convert(const Request& request, Session& session) {
    const std::string out = request.arguments().at(1);
    const std::string ending = lower_case(std::filesystem::path(out).extension().string());
    if (ending != ".toml" && ending != ".pnml" && ending != ".dot") {
        throw InputError(fmt::format("OUT is '{}'; it must end in .toml, .pnml or .dot", out));
    }
    std::error_code ignored;
    if (std::filesystem::equivalent(request.arguments()[0], out, ignored)) {
        throw InputError(fmt::format("OUT is '{}', the model itself; choose another file", out));
    }
    const Problem problem =
        load_problem(request, session, ending == ".dot" ? Needs::structure_only : Needs::timing);
    const Model model = model_in_scenario(*problem.net);
    const auto has_side_arcs = [](const Transition& t) { return !t.reads.empty() || !t.inhibitors.empty(); };
    if (ending == ".pnml" && std::ranges::any_of(model.transitions, has_side_arcs)) {
        session.warn(
            out + ": read and inhibitor arcs are an extension of PNML. Check that the other tool knows them");
    }
    return {[=](std::span<const Tally>) {
        write_file(out, ending == ".toml"   ? write_toml(model)
                        : ending == ".pnml" ? write_pnml(model)
                                            : write_dot(model));
        Result result = start_result(problem, request, "converted");
        result.json["output"] = out;
        result.json["places"] = model.places.size();
        result.json["transitions"] = model.transitions.size();
        result.document.headline =
            fmt::format("Wrote {}: {} and {}.", out, count_text(model.places.size(), "place"),
                        count_text(model.transitions.size(), "transition"));
        return result;
    }};
}

}  // namespace

const Command& convert_command() {
    static const Command command{
        {"convert",
         "Write a model as TOML, PNML or a Graphviz drawing",
         {model_argument(), {"OUT", "The file to write; its ending (.toml, .pnml or .dot) picks the format"}},
         model_options(),
         {"tokenrace convert scenarios/models/spn2.toml /tmp/spn2.pnml --set k=10",
          "tokenrace convert scenarios/models/spn1.toml /tmp/spn1.dot"}},
        prepare_convert};
    return command;
}

}  // namespace tokenrace::core
