// The parts of the PNML reader: pnml.cpp reads the structure, and leaves the rest to these.
#pragma once

#include "io/formats/net_import.hpp"
#include "io/text/xml_file.hpp"

namespace tokenrace::core {

/// The `tool` of our own `toolspecific` blocks.
inline constexpr const char* kPnmlTool = "tokenrace";
/// The elements of an arc's block, in the order of `ArcKind`.
inline constexpr std::array<std::string_view, 4> kArcKeys{"in", "out", "read", "inhibit"};

/// The elements of one net, from all of its pages. Places and transitions are in the model's order.
struct PnmlNet {
    const XmlFile& file;
    XmlNode root;
    std::vector<XmlNode> places, transitions;

    /// "place 'p1'", or "the arc from 'p1' to 't1'".
    [[nodiscard]] Site site(XmlNode node) const;
};

/// What a label holds, in <text>, in <value>, in a `value` attribute or bare. Trimmed; "" when absent.
[[nodiscard]] std::string_view label_text(XmlNode label);
/// The node's `toolspecific` block of that tool, which may be null.
[[nodiscard]] XmlNode tool_block(XmlNode node, const char* tool);

struct PnmlArcEnds {
    PlaceId place;
    TransitionId transition;
    bool to_place;
};

/// A count such as "3", or PIPE's list by colour, "Default,3,Red,0". One colour in all is no colour.
[[nodiscard]] Quantity read_pnml_count(NetImport& net, const Site& site, std::string_view what, XmlNode label,
                                       Tokens fallback);
void read_pnml_arc(NetImport& net, const Site& site, XmlNode arc, const PnmlArcEnds& ends);
/// Makes a transition wait while its firing would overfill a place. Call after `NetImport::check_net`.
void enforce_capacities(NetImport& net);

/// Timing as tokenrace, PIPE, Storm, TINA, WoPeD and Yasper write it.
void read_pnml_timing(const PnmlNet& pnml, NetImport& net);

/// Timing in the StochasticPetriNet blocks of pm4py and ProM. May add nodes, so it comes last.
void read_mined_timing(const PnmlNet& pnml, NetImport& net);

}  // namespace tokenrace::core
