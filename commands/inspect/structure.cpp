#include "commands/inspect/structure.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

void add_structure(const Problem&, Result&) {}

}  // namespace tokenrace::core
