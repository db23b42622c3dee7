#include <cstdio>

#include "analysis/campaign/helpers.hpp"
#include "analysis/execute.hpp"
#include "analysis/prepare.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/control.hpp"
#include "engine/support/interrupt.hpp"
#include "io/options/output_paths.hpp"
#include "io/output/terminal.hpp"
#include "io/results/files.hpp"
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
    if (request.spec().name == "control") {
        converse(request, session);
        return Status::answered;
    }
    const Answer result = execute(request, session);
    session.show_progress("", 1);

    // The report goes first, since a reader such as `head` may end the program during the output. The result
    // is printed even when the report cannot be written.
    const std::string error = result.json.value("error", "");
    Status status = result.status;
    try {
        write_requested_report(request, result);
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
        serve(*cluster, prepare);
        return Status::answered;
    }
    const auto dismiss = [](Cluster* joined) { joined->dismiss_helpers(); };
    const std::unique_ptr<Cluster, decltype(dismiss)> dismissal(cluster.get());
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
        return static_cast<int>(tokenrace::core::interrupted() ? Status::interrupted : Status::no_answer);
    }
}
