#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <tuple>

#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "engine/support/unpolled.hpp"
#include "io/output/terminal.hpp"

namespace tokenrace::core {
namespace {

constexpr int kBarWidth = 30;
constexpr double kSecondsBetweenDraws = 0.1;
constexpr unsigned kSecondsForParsers = 1;

bool bar_is_shown = false;

void put_error_text(const std::string& text) {
    static_cast<void>(std::fputs(text.c_str(), stderr));
}

void erase_bar() {
    if (bar_is_shown) put_error_text("\r\033[K");
    bar_is_shown = false;
}

void draw_bar(const std::string& label, double done) {
    static Stopwatch since_draw;
    if (label.empty()) return erase_bar();
    if (since_draw.seconds() < kSecondsBetweenDraws) return;
    since_draw = {};
    const int filled = static_cast<int>(std::clamp(done, 0.0, 1.0) * kBarWidth);
    put_error_text(fmt::format("\r\033[K[{:#<{}}{:<{}}] {:3.0f}% {:.40}", "", filled, "", kBarWidth - filled,
                               100 * done, printable(label)));
    bar_is_shown = true;
}

void request_stop(int signal) {
    const bool is_repeated = interrupt_requested.exchange(true);
    if (is_repeated && signal == SIGINT) _exit(130);
    if (!is_repeated) alarm(kSecondsForParsers);
}

void leave_parser(int /*signal*/) {
    if (!Unpolled::is_under_way()) return;
    constexpr std::string_view kMessage = "interrupted while reading\n";
    std::ignore = write(STDERR_FILENO, kMessage.data(), kMessage.size());
    _exit(130);
}

}  // namespace

void attach_console(Session& session) {
    session.listener.on_warning = [](const std::string& warning) { print_error("warning: " + warning); };
    if (isatty(STDERR_FILENO) != 0) session.listener.on_progress = draw_bar;
}

void print_error(std::string_view message) {
    erase_bar();
    put_error_text(printable(message) + "\n");
}

void catch_interrupts() {
    struct sigaction action {};  // without SA_RESTART, so that a blocked read returns
    action.sa_handler = request_stop;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    action.sa_flags = SA_RESTART;
    action.sa_handler = leave_parser;
    sigaction(SIGALRM, &action, nullptr);
    action.sa_handler = SIG_IGN;  // so that a write past the limit on file size fails with a reason
    sigaction(SIGXFSZ, &action, nullptr);
}

}  // namespace tokenrace::core
