#include "commands/problem/retime.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs retime_options() {
    return {};
}

void retime(LoadedModel&, const Request&) {}

}  // namespace tokenrace::core
