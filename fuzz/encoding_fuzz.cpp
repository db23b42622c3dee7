#include "fuzz/checks.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const std::string text = decode_source("f", bytes).text;
    require(text.find_first_of(std::string("\r\0", 2)) == std::string::npos, "no CR or NUL is left");
    const Source again = decode_source("f", "\xEF\xBB\xBF" + text);
    require(again.text == text && again.warning.empty(), "the text is UTF-8, and tidy");
}

}  // namespace tokenrace::core
