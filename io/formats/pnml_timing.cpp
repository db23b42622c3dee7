#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/limits.hpp"
#include "io/formats/pnml_parts.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

class PnmlTimingReader {
public:
    PnmlTimingReader(const PnmlNet& pnml, NetImport& net)
        : pnml_(pnml), net_(net), has_priorities_(std::ranges::any_of(pnml.transitions, [](XmlNode node) {
              return !node.child("priority").empty();
          })) {}

    void read(TransitionId t) {
        const XmlNode node = pnml_.transitions[t];
        const Site site = pnml_.site(node);
        if (const XmlNode block = tool_block(node, kPnmlTool)) return read_ours(t, site, block);
        if (node.child("timed") || node.child("rate") || node.child("priority")) read_pipe(t, site, node);
        if (const XmlNode delay = node.child("delay")) read_tina_delay(t, site, delay);
        read_task_time(t, site, "WoPeD service time", tool_block(node, "WoPeD").child("time"));
        read_task_time(t, site, "Yasper processing time",
                       tool_block(node, "Yasper").child("processingTime").child("mean"));
    }

private:
    void read_ours(TransitionId t, const Site& site, XmlNode block) {
        int timings = 0;
        for (const XmlNode field : block) {
            const std::string_view tag = tag_of(field);
            const std::string_view text = label_text(field);
            const bool reads_marking = text.find('#') != std::string_view::npos;
            Expressions& expressions = net_.transition(t).expressions;
            if (tag == "delay" || tag == "rate" || tag == "law") {
                if (++timings > 1) net_.fail(site, "may have only one of <delay>, <rate> and <law>");
                if (tag == "rate" && reads_marking) expressions.rate = net_.own_expression(site, tag, text);
                net_.set_timing(t, site, own_timing(site, tag, expressions.rate.empty() ? text : "1"));
            } else if (tag == "guard") {
                net_.add_guard(t, net_.own_expression(site, tag, text));
            } else if (tag == "weight" && reads_marking) {
                expressions.weight = net_.own_expression(site, tag, text);
            } else if (tag == "servers") {
                net_.transition(t).servers = net_.whole(site, "number of servers", text, 1);
            } else if (tag == "weight") {
                net_.set_weight(t, site, text);
            } else if (tag == "priority") {
                net_.transition(t).priority = net_.whole(site, "priority", text, -kMaxTokens);
            } else if (!tag.empty()) {
                net_.fail(site,
                          fmt::format("has the unknown element <{}> in its tokenrace block", shortened(tag)));
            }
        }
    }

    [[nodiscard]] Timing own_timing(const Site& site, std::string_view tag, std::string_view text) const {
        try {
            if (tag == "law") return parse_law(text, {});
            return {tag == "rate" ? Law::exponential : Law::delay, {evaluate(text, {})}};
        } catch (const InputError& error) {
            net_.fail(site, fmt::format("has the {} {}", tag, error.what()));
        }
    }

    [[nodiscard]] bool flag(const Site& site, XmlNode label) const {
        const std::string text = lower_case(label_text(label));
        if (text == "true" || text == "1") return true;
        if (text.empty() || text == "false" || text == "0") return false;
        net_.fail(site, fmt::format("has <{}> '{}', which is neither true nor false", tag_of(label),
                                    shortened(text)));
    }

    /// PIPE and Storm: one server and priority 0 unless stated. `rate` holds an immediate transition's
    /// weight.
    void read_pipe(TransitionId t, const Site& site, XmlNode node) {
        const XmlNode block = tool_block(node, "PIPE");
        std::string_view rate = attribute_of(block, "rateDefinition", label_text(node.child("rate")));
        if (!attribute_of(block, "externalClass").empty()) {
            return net_.leave_untimed(t, site, "an external Java class", Law::delay);
        }
        if (!node.child("timed") && !rate.empty()) {
            return net_.leave_untimed(t, site, "a <rate> without <timed> (a rate or a weight)", Law::unknown);
        }
        const std::string_view rank = label_text(node.child("priority"));
        const int priority = !rank.empty() ? net_.whole(site, "priority", rank) : has_priorities_ ? 0 : 1;
        if (!flag(site, node.child("timed"))) {
            net_.set_weight(t, site, rate.empty() ? "1" : rate);
            net_.transition(t).priority = priority;
            return;
        }
        if (rate.empty()) net_.fail(site, "is timed and has no rate");
        net_.set_rate(t, site, rate);
        if (!flag(site, node.child("infiniteServer"))) {
            net_.transition(t).servers = 1;
        } else if (!net_.transition(t).expressions.rate.empty()) {
            net_.multiply_by_degree(t);
        }
        if (priority > 1)
            net_.warn(site, "is timed and has a priority, which is left out: timed transitions race");
    }

    /// A MathML interval such as <interval closure="closed-open"><cn>2</cn><ci>infty</ci></interval>.
    void read_tina_delay(TransitionId t, const Site& site, XmlNode delay) {
        const XmlNode interval = delay.child("interval");
        const auto low = parse_number(interval.first_child().child_value());
        const std::string_view upper = trimmed(interval.last_child().child_value());
        const auto high = upper.starts_with("inf") ? HUGE_VAL : parse_number(upper);
        if (!low || !high || interval.first_child().next_sibling() != interval.last_child()) {
            return net_.leave_untimed(t, site, "a <delay> that is not an interval of two numbers",
                                      Law::delay);
        }
        const std::string_view closure = attribute_of(interval, "closure", "closed");
        net_.set_interval(t, site, {*low, *high, closure.starts_with("open"), closure.ends_with("open")});
    }

    /// A workflow task holds its tokens and a resource while it runs, where our transitions race for tokens.
    void read_task_time(TransitionId t, const Site& site, std::string_view what, XmlNode label) {
        const std::string_view time = label_text(label);
        if (time.empty() || parse_number(time) == 0.0) return;
        net_.leave_untimed(t, site, fmt::format("a {} ({})", what, shortened(time)), Law::delay);
    }

    const PnmlNet& pnml_;
    NetImport& net_;
    bool has_priorities_;
};

}  // namespace

void read_pnml_timing(const PnmlNet& pnml, NetImport& net) {
    PnmlTimingReader reader(pnml, net);
    for (TransitionId t = 0; t < pnml.transitions.size(); ++t) reader.read(t);
}

}  // namespace tokenrace::core
