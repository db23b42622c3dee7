#include "analysis/campaign/checkpoint.hpp"
#include "analysis/campaign/tally_text.hpp"
#include "fuzz/checks.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    if (bytes.starts_with(R"({"format")")) {
        static_cast<void>(parse_checkpoint(bytes));
    } else if (bytes.starts_with('{')) {
        static_cast<void>(parse_checkpoint(sealed_checkpoint(bytes)));  // gets past the checksum
    } else {
        const std::string text = tally_text(parse_tally(bytes));
        require(tally_text(parse_tally(text)) == text, "a tally reads back the same");
    }
}

}  // namespace tokenrace::core
