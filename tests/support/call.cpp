#include "tests/support/call.hpp"

#include "commands/frame/execute.hpp"

namespace tokenrace::test {

core::Result call(const std::string& command, const std::string& file, const Options& options) {
    core::Request request(core::find_command(command).spec, {file});
    for (const auto& [name, value] : options) request.set(name, value);
    core::Session session;
    return core::execute(request, session);
}

}  // namespace tokenrace::test
