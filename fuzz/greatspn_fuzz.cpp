#include "fuzz/checks.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Source source = decode_source("f", bytes);
    if (source.text.find("<project") != std::string::npos) check_model(source);
}

}  // namespace tokenrace::core
