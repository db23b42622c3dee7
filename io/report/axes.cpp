#include "io/report/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tokenrace::core {
namespace {

constexpr double kYTickSpacing = 36;

AxisScale::Tick tick_at(double value) {
    if (value == 0) return {value, "0"};
    const std::string exact = fmt::format("{:.12g}", value);
    const std::string brief = fmt::format("{:.6g}", value);
    const double digits = std::abs(value) / std::pow(10.0, std::floor(std::log10(std::abs(value))) - 5);
    const bool is_round = std::abs(digits - std::round(digits)) < 1e-6;
    return {value, std::abs(value) >= 1e7 && is_round ? brief : exact};
}

}  // namespace

double round_step(double least) {
    const double power = std::pow(10.0, std::floor(std::log10(least)));
    for (const double factor : {1.0, 2.0, 5.0}) {
        if (factor * power >= least) return factor * power;
    }
    return 10 * power;
}

AxisScale::AxisScale(const Axis& axis, std::span<const double> values, double from, double to, double margin)
    : label_(axis.label),
      categories_(axis.categories),
      logarithmic_(axis.logarithmic),
      from_(from),
      to_(to),
      margin_(to > from ? margin : -margin) {
    double low = std::numeric_limits<double>::infinity(), high = -low;
    const auto cover = [&](double value) {
        whole_ = whole_ && value == std::floor(value);
        if (logarithmic_) value = std::log10(value);
        if (!(std::abs(value) < 1e300)) return;
        low = std::min(low, value);
        high = std::max(high, value);
    };
    std::ranges::for_each(values, cover);
    if (axis.from_zero) cover(0);
    if (!categories_.empty()) {
        low = -0.4;
        high = static_cast<double>(categories_.size()) - 0.6;
    }
    if (low > high) return;
    const bool flat = high - low <= std::max(1e-7 * std::abs(high), 1e-300);
    const double spread = !flat                    ? 0
                          : whole_ || logarithmic_ ? std::max(1.0, 1e-3 * std::abs(high))
                                                   : std::max(0.1 * std::abs(high), 1e-9);
    low_ = axis.from_zero && low == 0 ? 0 : low - spread;
    high_ = high + spread;
}

double AxisScale::operator()(double value) const {
    const double position = logarithmic_ ? std::log10(std::max(value, 1e-300)) : value;
    const double start = from_ + (low_ == 0 && !logarithmic_ && margin_ < 0 ? 0 : margin_);
    return start + std::clamp((position - low_) / (high_ - low_), 0.0, 1.0) * (to_ - margin_ - start);
}

std::vector<AxisScale::Tick> AxisScale::ticks(double spacing) const {
    std::vector<Tick> ticks;
    const double least_step = (high_ - low_) / std::max(2.0, std::abs(to_ - from_) / spacing);
    if (!categories_.empty()) {
        const auto stride = static_cast<std::size_t>(std::max(1.0, std::ceil(least_step / 2)));
        for (std::size_t i = 0; i < categories_.size(); i += stride) {
            ticks.push_back({static_cast<double>(i), categories_[i]});
        }
        return ticks;
    }
    const auto add = [&](double position, double value) {
        const double slack = 1e-9 * (high_ - low_);
        if (position >= low_ - slack && position <= high_ + slack) ticks.push_back(tick_at(value));
    };
    const double step = round_step(whole_ || logarithmic_ ? std::max(least_step, 1.0) : least_step);
    for (auto i = std::llround(std::floor(low_ / step)); static_cast<double>(i - 1) * step < high_; ++i) {
        const double position = static_cast<double>(i) * step;
        const double value = logarithmic_ ? std::pow(10.0, position) : position;
        add(position, value);
        if (!logarithmic_ || least_step > 0.35) continue;
        for (const double factor : {2.0, 5.0}) add(position + std::log10(factor), factor * value);
    }
    return ticks;
}

void draw_x_axis(Canvas& canvas, const AxisScale& x, double top, double bottom) {
    double widest = 0;
    for (const auto& tick : x.ticks(56)) widest = std::max(widest, text_width(tick.label));
    const auto ticks = x.ticks(std::clamp(widest + 16, canvas.width() < 500 ? 40.0 : 56.0, 110.0));
    const double room = ticks.size() > 1 ? x(ticks[1].value) - x(ticks[0].value) - 4 : x.to() - x.from();
    for (const auto& [value, label] : ticks) {
        const double half = std::min(text_width(label), room) / 2;
        canvas.line(x(value), top, x(value), bottom + 4, kGridColour);
        canvas.text(std::min(x(value), canvas.width() - half), bottom + 14, label, "middle",
                    std::max(room, 48.0));
    }
    canvas.line(x.from(), bottom, x.to(), bottom, kInkColour);
    const double room_for_label = canvas.width() - 8;
    const double half = std::min(text_width(x.label()), room_for_label) / 2;
    canvas.text(std::min((x.from() + x.to()) / 2, canvas.width() - 4 - half), bottom + 34, x.label(),
                "middle", room_for_label);
}

double y_axis_width(const AxisScale& y) {
    double widest = 0;
    for (const auto& tick : y.ticks(kYTickSpacing)) widest = std::max(widest, text_width(tick.label));
    return widest + kTextHeight + 16;
}

void draw_y_axis(Canvas& canvas, const AxisScale& y, double left, double right) {
    for (const auto& [value, label] : y.ticks(kYTickSpacing)) {
        canvas.line(left - 4, y(value), right, y(value), kGridColour);
        canvas.text(left - 7, y(value), label, "end");
    }
    canvas.line(left, y.from(), left, y.to(), kInkColour);
    const double middle = (y.from() + y.to()) / 2;
    canvas.text(10, middle, y.label(), "middle", y.from() - y.to() + 16,
                fmt::format(R"*(transform="rotate(-90 10 {:.1f})")*", middle));
}

double rules_height(std::span<const Rule> rules) {
    return kTextHeight * static_cast<double>(rules.size());
}

void draw_rules(Canvas& canvas, std::span<const Rule> rules, const AxisScale& x, double top, double bottom) {
    // Each label has a line of its own, the leftmost highest, so no rule crosses a label on its right.
    std::vector<Rule> sorted(rules.begin(), rules.end());
    std::ranges::stable_sort(sorted, {}, &Rule::x);
    double y = top - rules_height(rules);
    for (const Rule& rule : sorted) {
        const double at = x(rule.x);
        const bool fits_right = at + 4 + text_width(rule.label) <= canvas.width();
        canvas.line(at, y + 2, at, bottom, kInkColour, true);
        canvas.text(fits_right ? at + 4 : at - 4, y + 8, rule.label, fits_right ? "start" : "end", 1e9,
                    R"(stroke="#fff" stroke-width="4" paint-order="stroke")");
        y += kTextHeight;
    }
}

}  // namespace tokenrace::core
