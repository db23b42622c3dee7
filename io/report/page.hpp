#pragma once

#include <span>

#include "io/output/document.hpp"

namespace tokenrace::core {

/// One HTML page that loads nothing. Several documents become its sections, under a list of their answers.
[[nodiscard]] std::string report_page(std::span<const Document> documents);

/// A name for the chart's file: small letters, digits and hyphens, without an ending.
[[nodiscard]] std::string figure_name(const Document& document, const Chart& chart);

}  // namespace tokenrace::core
