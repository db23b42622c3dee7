#pragma once

#include <filesystem>
#include <span>

#include "analysis/study/study.hpp"
#include "io/output/document.hpp"

namespace tokenrace::core {

/// Writes report.html, tables.md, tables.tex and figures/ into `folder`. `documents` has the tables of each
/// study, and `json` is the result of `run`.
void write_study_report(const std::filesystem::path& folder, std::span<const Study> studies,
                        std::vector<Document> documents, const Json& json, Session& session);

}  // namespace tokenrace::core
