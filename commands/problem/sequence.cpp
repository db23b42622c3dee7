#include "commands/problem/sequence.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

std::vector<TransitionId> sequence_in(const Net& net, const std::string& text) {
    std::map<std::string_view, TransitionId> by_name;
    for (TransitionId t = 0; t < net.transition_count(); ++t) by_name[net.name(t)] = t;
    std::vector<TransitionId> sequence;
    const bool by_commas = text.find(',') != std::string::npos || by_name.contains(text);
    for (const auto& part : split_at(text, by_commas ? ',' : ' ')) {
        const std::string_view name = trimmed(part);
        if (name.empty()) continue;
        const auto found = by_name.find(name);
        if (found == by_name.end()) {
            throw InputError(fmt::format("--sequence names '{}', which is not a transition.{}", name,
                                         did_you_mean(name, names_of(net.model().transitions))));
        }
        sequence.push_back(found->second);
    }
    if (sequence.empty()) throw InputError("--sequence names no transition");
    return sequence;
}

}  // namespace tokenrace::core
