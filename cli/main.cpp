#include <cstdio>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "commands/cluster/cluster.hpp"
#include "commands/frame/execute.hpp"
#include "io/output/terminal.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

Status run_program(int count, char** words) {
    const std::unique_ptr<Cluster> cluster = Cluster::join();
    if (cluster && cluster->is_helper()) {
        catch_interrupts();
        cluster->serve();
        return Status::answered;
    }
    const std::optional<Request> request = parse_arguments(count, words);
    if (!request) return Status::answered;
    Session session;
    attach_console(session);
    catch_interrupts();
    const Result result = execute(*request, session);
    session.on_progress("", 1);

    const std::string text = request->has("json") ? json_text(result.json) : terminal_text(result.document);
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw InputError("cannot write to standard output");
    }
    if (result.json.contains("error")) print_error(result.json["error"].get<std::string>());
    return result.status;
}

}  // namespace
}  // namespace tokenrace::core

int main(int count, char** words) {
    using tokenrace::core::Status;
    try {
        return static_cast<int>(tokenrace::core::run_program(count, words));
    } catch (const tokenrace::InputError& error) {
        tokenrace::core::print_error(error.what());
        return static_cast<int>(Status::bad_input);
    } catch (const std::exception& error) {
        tokenrace::core::print_error(error.what());
        return static_cast<int>(Status::no_answer);
    }
}
