#include <future>

#include "engine/support/interrupt.hpp"
#include "python/bindings/bindings.hpp"

namespace tokenrace::core::python {
namespace {

/// What the work has to say, kept for the thread that may run Python.
class Mailbox {
public:
    [[nodiscard]] Listener listener() {
        return {[this](const std::string& warning) {
                    const std::lock_guard lock(mutex_);
                    warnings_.push_back(warning);
                },
                [this](const std::string& label, double done) {
                    const std::lock_guard lock(mutex_);
                    progress_ = {label, done};
                }};
    }

    void deliver(const py::object& listener) {
        std::unique_lock lock(mutex_);
        const std::vector<std::string> warnings = std::exchange(warnings_, {});
        const auto [label, done] = progress_;
        lock.unlock();
        for (const std::string& warning : warnings) listener.attr("warn")(py::bytes(warning));
        listener.attr("progress")(py::bytes(label), done);
    }

private:
    std::mutex mutex_;
    std::vector<std::string> warnings_;
    std::pair<std::string, double> progress_;
};

}  // namespace

Request request_of(const std::string& command, std::vector<std::string> arguments,
                   const OptionTexts& options) {
    Request request(command, std::move(arguments));
    if (request.arguments().size() < request.spec().arguments.size())
        throw InputError(fmt::format("{} needs a {}", command, request.spec().arguments.back().name));
    for (const auto& [name, value] : options) request.set(name, value);
    return request;
}

void call_patiently(const py::object& listener, const Sources& sources,
                    const std::function<void(Session&)>& work) {
    Mailbox mailbox;
    Session session;
    session.sources = sources.by_name;
    session.listener = mailbox.listener();
    std::future<void> pending = std::async(std::launch::async, [&] {
        for (const auto& [name, source] : session.sources) {
            if (!source.warning.empty()) session.warn(source.warning);
        }
        work(session);
    });
    const auto has_ended = [&] {
        const py::gil_scoped_release release;
        return pending.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
    };
    try {
        for (bool is_over = false; !is_over;) {
            is_over = has_ended();
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            mailbox.deliver(listener);
        }
    } catch (const std::exception&) {
        ++cancellations;
        while (!has_ended()) {
        }
        --cancellations;
        throw;
    }
    pending.get();
}

}  // namespace tokenrace::core::python
