// The strokes that charts are drawn with. Lengths are pixels; text is plain and is escaped here.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tokenrace::core {

inline constexpr std::string_view kInkColour = "#222";
inline constexpr std::string_view kGridColour = "#e4e4e4";
inline constexpr std::string_view kFailureColour = "#D55E00";
inline constexpr double kTextHeight = 16;
inline constexpr std::size_t kSeriesColours = 9;

/// Colours that stay apart under colour blindness. They repeat after kSeriesColours.
[[nodiscard]] std::string_view series_colour(std::size_t index);
/// Black or white, whichever reads better on `series_colour(index)`.
[[nodiscard]] std::string_view colour_on_series(std::size_t index);

/// An estimate that errs on the wide side.
[[nodiscard]] double text_width(std::string_view text);
/// `text`, cut with an ellipsis when it is wider than `width`.
[[nodiscard]] std::string fitted_text(std::string_view text, double width);

/// How a series is drawn, and so its key in the legend.
struct Pen {
    enum class Kind : std::uint8_t {
        area,
        faded_area,
        grey_area,
        dark_area,
        pale_area,
        failure_area,
        line,
        marked_line,
        hollow_marker,
        marker,
        cross,
        limit
    };
    Kind kind = Kind::area;
    std::size_t index = 0;  ///< Gives the colour, the dashes and the marker's shape.
};

/// The attributes that fill a shape with one of the pens for areas.
[[nodiscard]] std::string fill_of(Pen pen);

struct LegendEntry {
    std::string name;
    Pen pen;
};

class Canvas {
public:
    explicit Canvas(double width) : width_(width) {}
    [[nodiscard]] double width() const { return width_; }

    /// `attributes` is markup. `hover` is shown when the pointer rests on the shape.
    void shape(std::string_view tag, std::string_view attributes, std::string_view hover = {});
    /// Markup as it is, for groups and for lengths in per cent.
    void append(std::string_view markup) { body_ += markup; }
    void line(double x1, double y1, double x2, double y2, std::string_view colour, bool dashed = false);
    void box(double x, double y, double width, double height, Pen pen, std::string_view hover = {});
    void stroke(std::string_view path, std::size_t pen_index, std::string_view hover = {});
    void marker(double x, double y, Pen pen, std::string_view hover = {});
    /// `y` is the middle of the line, and `anchor` is "start", "middle" or "end". Text wider than `room` is
    /// cut, and shown whole on hover.
    void text(double x, double y, std::string_view text, std::string_view anchor, double room = 1e9,
              std::string_view attributes = {});
    /// Fills lines from the top left. Returns the height used.
    double legend(const std::vector<LegendEntry>& entries);

    /// An SVG element that also stands alone as a file.
    [[nodiscard]] std::string finish(double height, std::string_view description) const;

private:
    double width_;
    std::string body_;
};

}  // namespace tokenrace::core
