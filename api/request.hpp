// The library's options as a request to a command, so that both have one set of defaults and checks.
#pragma once

#include <fmt/format.h>

#include "commands/problem/problem.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace::core {

template <class Value>
void set_if_given(Request& request, std::string_view name, const std::optional<Value>& value) {
    if (value) request.set(name, fmt::format("{}", *value));
}

[[nodiscard]] inline Request library_request(const Command& command, tokenrace::Scenario scenario,
                                             const SearchOptions& search) {
    Request request(command.spec);
    request.set("scenario", std::to_string(static_cast<int>(scenario)));
    set_if_given(request, "depth", search.depth);
    set_if_given(request, "horizon", search.horizon);
    set_if_given(request, "max-states", search.max_states);
    return request;
}

[[nodiscard]] inline Problem library_problem(const Model& model, const Request& request) {
    return pose_problem(std::make_shared<const LoadedModel>(LoadedModel{model}),
                        std::make_shared<const Net>(model), request);
}

}  // namespace tokenrace::core
