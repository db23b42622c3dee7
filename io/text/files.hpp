#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "engine/support/limits.hpp"

namespace tokenrace::core {

/// The file's bytes. Throws InputError when it cannot be read or is past the size limit.
[[nodiscard]] std::string read_file(const std::filesystem::path& path,
                                    std::size_t most_bytes = kMaxFileBytes);

/// Replaces a regular file by renaming a temporary one, so a failure leaves the old file whole. It follows
/// links and keeps the mode. A device, a pipe or an open stream such as /dev/stdout is written in place.
/// Throws InputError with the system's reason.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace tokenrace::core
