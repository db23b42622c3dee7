#include "commands/simulate/usage.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

void add_usage(const Problem&, const Tally&, Result&) {}

}  // namespace tokenrace::core
