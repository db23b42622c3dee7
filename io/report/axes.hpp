// Scales, ticks and what is drawn around a chart's data.
#pragma once

#include <span>

#include "io/output/chart.hpp"
#include "io/report/canvas.hpp"

namespace tokenrace::core {

/// The least of 1, 2 or 5 times a power of ten that is at least `least`, which must be positive.
[[nodiscard]] double round_step(double least);

/// Maps values to pixels.
class AxisScale {
public:
    struct Tick {
        double value = 0;
        std::string label;
    };

    /// Covers the finite ones among `values`. They stay `margin` pixels inside `from` and `to`.
    AxisScale(const Axis& axis, std::span<const double> values, double from, double to, double margin);

    [[nodiscard]] double operator()(double value) const;
    [[nodiscard]] const std::string& label() const { return label_; }
    [[nodiscard]] double from() const { return from_; }
    [[nodiscard]] double to() const { return to_; }
    /// Round values, about `spacing` pixels apart or more.
    [[nodiscard]] std::vector<Tick> ticks(double spacing) const;

private:
    std::string label_;
    std::vector<std::string> categories_;
    bool logarithmic_;
    bool whole_ = true;
    double low_ = 0, high_ = 1;  // logarithms on a logarithmic axis
    double from_, to_, margin_;
};

/// Height that `draw_x_axis` takes under the data.
inline constexpr double kXAxisHeight = 46;

/// Grid lines from `top` to `bottom`, then the ticks and the label under them.
void draw_x_axis(Canvas& canvas, const AxisScale& x, double top, double bottom);
/// Width that `draw_y_axis` takes left of the data.
[[nodiscard]] double y_axis_width(const AxisScale& y);
void draw_y_axis(Canvas& canvas, const AxisScale& y, double left, double right);

/// Height that `draw_rules` takes above `top`.
[[nodiscard]] double rules_height(std::span<const Rule> rules);
void draw_rules(Canvas& canvas, std::span<const Rule> rules, const AxisScale& x, double top, double bottom);

}  // namespace tokenrace::core
