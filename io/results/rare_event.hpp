// How a rare event was measured, for JSON and for people.
#pragma once

#include "io/output/document.hpp"
#include "io/output/json.hpp"
#include "tokenrace/measure.hpp"

namespace tokenrace::core {

[[nodiscard]] Json rare_json(const Measured::Rare& rare, const Interval& estimate);

/// The method or the proof in a sentence, then the tail and the typical way if they are there. `label` is the
/// measure in words.
void describe_rare(const Measured::Rare& rare, const std::string& label, Document& document);

}  // namespace tokenrace::core
