#include <cstdio>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "commands/cluster/cluster.hpp"
#include "commands/figures/report.hpp"
#include "commands/frame/execute.hpp"
#include "io/output/terminal.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void print_output(const std::string& text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw InputError("cannot write to standard output");
    }
}

Status answer(const Request& request) {
    check_output_paths(request);
    Session session;
    attach_console(session);
    catch_interrupts();
    const Result result = execute(request, session);
    session.on_progress("", 1);
    // `control` prints its own lines as it goes.
    if (request.spec().name == "control" && result.status == Status::answered) return result.status;

    // The report goes first, since a reader such as `head` may end the program during the output. The result
    // is printed even when the report cannot be written.
    const std::string error = result.json.value("error", "");
    Status status = result.status;
    try {
        write_requested_report(request, result.document, error);
    } catch (const InputError& failure) {
        print_error(failure.what());
        status = Status::bad_input;
    }
    print_output(request.has("json") ? json_text(result.json) : terminal_text(result.document));
    if (!error.empty()) print_error(error);
    return status;
}

Status run_program(int count, char** words) {
    const std::unique_ptr<Cluster> cluster = Cluster::join();
    if (cluster && cluster->is_helper()) {
        catch_interrupts();
        cluster->serve();
        return Status::answered;
    }
    const auto parsed = parse_arguments(count, words);
    if (const auto* request = std::get_if<Request>(&parsed)) return answer(*request);
    print_output(std::get<std::string>(parsed));
    return Status::answered;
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
