#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "engine/support/limits.hpp"

namespace tokenrace::core {

/// The file's bytes. Throws InputError when it cannot be read or is past the size limit.
[[nodiscard]] std::string read_file(const std::filesystem::path& path,
                                    std::size_t most_bytes = kMaxFileBytes);

/// Writes a temporary file beside `path`, then renames it, so a failure leaves the old file whole.
/// Throws InputError with the system's reason.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace tokenrace::core
