#include "tests/support/call.hpp"

#include "analysis/execute.hpp"

namespace tokenrace::test {

core::Answer call(const std::string& command, const std::string& file, const Options& options) {
    core::Request request(command, {file});
    for (const auto& [name, value] : options) request.set(name, value);
    core::Session session;
    return core::execute(request, session);
}

}  // namespace tokenrace::test
