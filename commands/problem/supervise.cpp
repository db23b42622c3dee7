#include "commands/problem/supervise.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs supervise_options() {
    return {};
}

void supervise(LoadedModel&, const Request&) {}

}  // namespace tokenrace::core
