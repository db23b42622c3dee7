#include "fuzz/checks.hpp"
#include "io/formats/job_shop.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Source source = decode_source("f", bytes);
    if (is_job_shop(source)) check_model(source);
}

}  // namespace tokenrace::core
