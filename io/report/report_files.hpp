// Reports on disk. Both functions throw InputError when a file cannot be written.
#pragma once

#include <filesystem>
#include <span>

#include "io/output/document.hpp"

namespace tokenrace::core {

/// Markdown when `path` ends in .md, LaTeX tables when it ends in .tex, and otherwise an HTML page.
void write_report(const std::filesystem::path& path, std::span<const Document> documents);

/// One SVG file for each chart. Makes the folder when there is one to write.
void write_figures(const std::filesystem::path& folder, std::span<const Document> documents);

}  // namespace tokenrace::core
