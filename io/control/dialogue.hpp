// The lines of `tokenrace control`, as docs/control.md gives them. Touches no file.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "io/control/lines.hpp"
#include "sim/live_run.hpp"

namespace tokenrace::core {

/// Replies are one JSON object each, without a line end.
class ControlDialogue {
public:
    /// An empty `controller` stands for the race. `net` must outlive this.
    ControlDialogue(const Net& net, const ControllerFactory& controller, Memory memory, std::uint64_t seed);

    /// The advice that stands: at first, that for the initial marking.
    [[nodiscard]] std::string advice() const;
    /// Takes any bytes. A line that is refused gets an error reply, and changes nothing.
    [[nodiscard]] std::string answer(std::string_view line);

private:
    [[nodiscard]] Firing firing_in(std::string_view line) const;

    const Net* net_;
    LiveRun run_;
    std::unordered_map<std::string_view, TransitionId> by_name_;
    std::uint64_t lines_ = 0;
};

}  // namespace tokenrace::core
