#pragma once

#include "io/formats/pnml_parts.hpp"

namespace tokenrace::core {

/// Looks over a net, page, place, transition or arc. Refuses what would change its meaning and is not
/// modelled, and warns of any other label or tool block that no part of the reader reads.
void audit_pnml_element(const PnmlNet& pnml, XmlNode element, NetImport& net);

/// Refuses TAPAAL's timed-arc nets, at the first use of a token's age.
void refuse_timed_arcs(const PnmlNet& pnml, const std::vector<XmlNode>& arcs, const NetImport& net);

}  // namespace tokenrace::core
