#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>

#include "io/text/source.hpp"

namespace tokenrace::core {

/// What the commands of one call of the program share. For use by one thread.
class Session {
public:
    /// Reads each file once.
    [[nodiscard]] const Source& source(const std::string& path);
    /// Passes each distinct warning on once.
    void warn(const std::string& warning);

    std::function<void(const std::string&)> on_warning = [](const std::string&) {};
    /// `done` is from 0 to 1. An empty `label` ends the display.
    std::function<void(const std::string& label, double done)> on_progress = [](const std::string&, double) {
    };
    std::map<std::string, Source> sources;  ///< By path.

private:
    std::set<std::string> warned_;
};

}  // namespace tokenrace::core
