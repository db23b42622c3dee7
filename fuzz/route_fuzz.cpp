#include "fuzz/checks.hpp"
#include "io/text/route.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    static_cast<void>(
        parse_route(bytes, {{"a", 0}, {"b", 1}, {"c", 2}, {"rough cut", 3}, {"x-y", 4}, {"p|q", 5}}));
}

}  // namespace tokenrace::core
