#include "engine/support/version.hpp"

namespace tokenrace::core {

std::string_view version() {
    return TOKENRACE_VERSION;
}

}  // namespace tokenrace::core
