#include "io/plant/session.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>

#include "io/formats/load.hpp"
#include "io/text/files.hpp"

namespace tokenrace::core {

std::string fingerprint(std::string_view bytes) {
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return fmt::format("{:016x}", crc.checksum());
}

const Source& Session::source(const std::string& path) {
    const auto found = sources.find(path);
    if (found != sources.end()) return found->second;
    const Source& decoded = sources.emplace(path, input_source(path, read_file(path))).first->second;
    if (!decoded.warning.empty()) warn(decoded.warning);
    return decoded;
}

const std::string& Session::fingerprint_of(const std::string& path) {
    std::string& known = fingerprints_[path];
    if (known.empty()) known = fingerprint(source(path).text);
    return known;
}

void Session::tell(const std::string& notice) const {
    if (listener.on_warning) listener.on_warning(notice);
}

void Session::warn(const std::string& warning) {
    if (!warned_.insert(warning).second) return;
    warnings_.push_back(warning);
    tell(warning);
}

Listener Session::relay() {
    return {[this](const std::string& warning) { warn(warning); },
            [this](const std::string& label, double done) { show_progress(label, done); }};
}

void Session::show_progress(const std::string& label, double done) const {
    if (listener.on_progress) listener.on_progress(label, done);
}

}  // namespace tokenrace::core
