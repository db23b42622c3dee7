#pragma once

#include <map>
#include <set>
#include <string>

#include "io/text/source.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace::core {

/// CRC-64/XZ, as 16 hexadecimal digits. It tells accidents apart, and is no defence against forgery.
[[nodiscard]] std::string fingerprint(std::string_view bytes);

/// The files and the warnings of one call of the program or the library. For use by one thread.
class Session {
public:
    /// Reads each file once.
    [[nodiscard]] const Source& source(const std::string& path);
    /// Of the text that `source` gives.
    [[nodiscard]] const std::string& fingerprint_of(const std::string& path);
    /// A warning about this call, such as its pace, that is no part of the result.
    void tell(const std::string& notice) const;
    /// Passes each distinct warning on once.
    void warn(const std::string& warning);
    /// As in `Listener::on_progress`.
    void show_progress(const std::string& label, double done) const;
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

    /// One that passes all that it hears to this session.
    [[nodiscard]] Listener relay();

    Listener listener;
    std::map<std::string, Source> sources;  ///< By path.

private:
    std::map<std::string, std::string> fingerprints_;  // by path
    std::set<std::string> warned_;
    std::vector<std::string> warnings_;  // the same, in order
};

}  // namespace tokenrace::core
