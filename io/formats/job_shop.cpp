#include "io/formats/job_shop.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

bool is_job_shop(const Source&) {
    return false;
}

LoadedModel read_job_shop(const Source&, const Parameters&) {
    throw InputError("this format is not built yet");
}

}  // namespace tokenrace::core
