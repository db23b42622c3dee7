#include "commands/frame/session.hpp"

#include "io/text/files.hpp"

namespace tokenrace::core {

const Source& Session::source(const std::string& path) {
    const auto found = sources.find(path);
    if (found != sources.end()) return found->second;
    const Source& decoded = sources.emplace(path, decode_source(path, read_file(path))).first->second;
    if (!decoded.warning.empty()) warn(decoded.warning);
    return decoded;
}

void Session::warn(const std::string& warning) {
    if (warned_.insert(warning).second) on_warning(warning);
}

}  // namespace tokenrace::core
