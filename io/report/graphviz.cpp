#include "io/report/graphviz.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <memory>
#include <thread>

#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kLayoutSeconds = 20;
constexpr const char* kNoGraphviz = "Install Graphviz (the package graphviz) to have this drawn.";
/// How a child that could not run the program exits, where `posix_spawnp` does not report that itself.
constexpr int kNotRunStatus = 127;

struct CloseStream {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using ScratchStream = std::unique_ptr<std::FILE, CloseStream>;

pid_t start_dot(std::FILE* input, std::FILE* output) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    std::string program = "dot", format = "-Tsvg";
    const std::array<char*, 3> arguments{program.data(), format.data(), nullptr};
    pid_t child = 0;
    const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw NoAnswer(kNoGraphviz);
    return child;
}

void await_dot(pid_t child) {
    const Stopwatch watch;
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (watch.seconds() > kLayoutSeconds || interrupted()) {
            kill(child, SIGKILL);
            waitpid(child, &status, 0);
            if (interrupted()) throw NoAnswer("This was not drawn, because of the interruption.");
            throw NoAnswer(
                fmt::format("Graphviz did not finish this drawing in {} seconds.", kLayoutSeconds));
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    if (WIFEXITED(status) && WEXITSTATUS(status) == kNotRunStatus) throw NoAnswer(kNoGraphviz);
}

}  // namespace

std::string graphviz_svg(const std::string& dot) {
    const ScratchStream input(std::tmpfile()), output(std::tmpfile());
    if (!input || !output || std::fwrite(dot.data(), 1, dot.size(), input.get()) != dot.size()) {
        throw NoAnswer("This was not drawn, because no temporary file could be written.");
    }
    std::rewind(input.get());
    await_dot(start_dot(input.get(), output.get()));

    std::rewind(output.get());
    std::string svg;
    std::array<char, 4096> block{};
    while (const std::size_t size = std::fread(block.data(), 1, block.size(), output.get())) {
        svg.append(block.data(), size);
    }
    const std::size_t start = svg.find("<svg");
    if (start == std::string::npos || !svg.ends_with("</svg>\n"))
        throw NoAnswer("Graphviz could not draw this.");
    return svg.substr(start);
}

}  // namespace tokenrace::core
