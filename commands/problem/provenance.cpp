#include "commands/problem/provenance.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

Json provenance(const Problem& problem, const Request& request) {
    return {{"command", request.spec().name}, {"model", problem.loaded->model.name}};
}

}  // namespace tokenrace::core
