#include "io/report/canvas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/report/markup.hpp"

namespace tokenrace::core {
namespace {

struct Swatch {
    std::string_view fill, text;
};

// Five of Okabe and Ito's colours, whose vermilion is kept for failures, then four of Paul Tol's muted set.
constexpr std::array<Swatch, kSeriesColours> kSwatches{{{"#0072B2", "#fff"},
                                                        {"#E69F00", "#000"},
                                                        {"#009E73", "#000"},
                                                        {"#CC79A7", "#000"},
                                                        {"#56B4E9", "#000"},
                                                        {"#332288", "#fff"},
                                                        {"#999933", "#000"},
                                                        {"#882255", "#fff"},
                                                        {"#DDCC77", "#000"}}};
constexpr std::array<std::string_view, 4> kDashes{"none", "8 3", "2 3", "9 3 2 3"};
// Circle, square, triangle, diamond, inverted triangle: paths from the marker's centre.
constexpr std::array<std::string_view, 5> kMarkerPaths{"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
                                                       "m-3.5-3.5h7v7h-7z", "m0-5l4.5 8h-9z",
                                                       "m0-5l5 5l-5 5l-5-5z", "m0 5l4.5-8h-9z"};
constexpr std::size_t kMostLegendEntries = 24;

/// Of the character that starts with `byte`, at 12 pixels; 0 for a byte within a character.
double letter_width(char byte) {
    const auto code = static_cast<unsigned char>(byte);
    if (code >= 0xE3 || byte == '@') return 12;  // East Asian scripts and emoji
    if (code >= 0x80) return code >= 0xC0 ? 8 : 0;
    if (std::string_view(" .,:;'|!ijltfI()[]").find(byte) != std::string_view::npos) return 4;
    return (byte >= 'A' && byte <= 'Z') ||
                   std::string_view("mw%<>&#+=~^").find(byte) != std::string_view::npos
               ? 9.8
               : 7.6;
}

}  // namespace

std::string_view series_colour(std::size_t index) {
    return kSwatches[index % kSwatches.size()].fill;
}

std::string_view colour_on_series(std::size_t index) {
    return kSwatches[index % kSwatches.size()].text;
}

std::string fill_of(Pen pen) {
    const std::string_view colour = pen.kind == Pen::Kind::grey_area      ? "#c4c4c4"
                                    : pen.kind == Pen::Kind::dark_area    ? kInkColour
                                    : pen.kind == Pen::Kind::pale_area    ? "#ededed"
                                    : pen.kind == Pen::Kind::failure_area ? kFailureColour
                                                                          : series_colour(pen.index);
    return fmt::format(R"(fill="{}"{})", colour,
                       pen.kind == Pen::Kind::faded_area ? R"( fill-opacity="0.35")" : "");
}

double text_width(std::string_view text) {
    double width = 0;
    for (const char byte : text) width += letter_width(byte);
    return width;
}

std::string fitted_text(std::string_view text, double width) {
    if (text_width(text) <= width) return std::string(text);
    std::size_t size = 0;
    for (double used = 12; size < text.size(); ++size) {
        used += letter_width(text[size]);
        if (used > width) break;
    }
    return std::string(text.substr(0, size)) + "…";
}

void Canvas::shape(std::string_view tag, std::string_view attributes, std::string_view hover) {
    body_ += hover.empty()
                 ? fmt::format("<{} {}/>\n", tag, attributes)
                 : fmt::format("<{0} {1}><title>{2}</title></{0}>\n", tag, attributes, markup_text(hover));
}

void Canvas::line(double x1, double y1, double x2, double y2, std::string_view colour, bool dashed) {
    shape("path", fmt::format(R"(d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}"{})", x1, y1, x2, y2, colour,
                              dashed ? R"( stroke-dasharray="4 3")" : ""));
}

void Canvas::box(double x, double y, double width, double height, Pen pen, std::string_view hover) {
    shape("rect",
          fmt::format(R"(x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" {})", x, y, width, height,
                      fill_of(pen)),
          hover);
}

void Canvas::stroke(std::string_view path, std::size_t pen_index, std::string_view hover) {
    shape("path",
          fmt::format(R"(d="{}" fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}")", path,
                      series_colour(pen_index), kDashes[pen_index % kDashes.size()]),
          hover);
}

void Canvas::marker(double x, double y, Pen pen, std::string_view hover) {
    const bool cross = pen.kind == Pen::Kind::cross;
    const std::string_view colour = cross ? kFailureColour : series_colour(pen.index);
    if (pen.kind == Pen::Kind::limit)
        return shape(
            "path",
            fmt::format(R"(d="M{:.1f} {:.1f}v16" stroke="{}" stroke-width="2.4")", x, y - 8, kInkColour),
            hover);
    if (pen.kind == Pen::Kind::hollow_marker) {
        // A ring, wide enough to stay in sight around a result that agrees with it.
        return shape(
            "circle",
            fmt::format(R"(cx="{:.1f}" cy="{:.1f}" r="6.5" fill-opacity="0" stroke="{}" stroke-width="1.4")",
                        x, y, colour),
            hover);
    }
    shape("path",
          fmt::format(R"(d="M{:.1f} {:.1f}{}" fill="{}" stroke="{}" stroke-width="{}")", x, y,
                      cross ? "m-4-4l8 8m0-8l-8 8" : kMarkerPaths[pen.index % kMarkerPaths.size()], colour,
                      colour, cross ? 2.4 : 1.4),
          hover);
}

void Canvas::text(double x, double y, std::string_view text, std::string_view anchor, double room,
                  std::string_view attributes) {
    const std::string shown = fitted_text(text, room);
    body_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}{}</text>)"
                         "\n",
                         x, y + 4, anchor, attributes, markup_text(shown),
                         shown == text ? "" : "<title>" + markup_text(text) + "</title>");
}

double Canvas::legend(const std::vector<LegendEntry>& entries) {
    constexpr double kKey = 26, kLine = 19;
    if (entries.empty() || entries.size() > kMostLegendEntries) return 0;
    double x = 4, y = 11;
    for (const auto& [name, pen] : entries) {
        const double key = pen.kind == Pen::Kind::line || pen.kind == Pen::Kind::marked_line ? kKey : 12;
        const double room = std::min(text_width(name), width_ - key - 12);
        if (x > 4 && x + key + 5 + room > width_) {
            x = 4;
            y += kLine;
        }
        if (key == kKey) stroke(fmt::format("M{:.1f} {:.1f}h{}", x, y, key), pen.index);
        if (pen.kind < Pen::Kind::line) {
            box(x, y - 6, key, 12, pen);
        } else if (pen.kind != Pen::Kind::line) {
            marker(x + key / 2, y, pen);
        }
        text(x + key + 5, y, name, "start", room);
        x += key + room + 19;
    }
    return y + kLine / 2;
}

std::string Canvas::finish(double height, std::string_view description) const {
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" )"
        R"(role="img" aria-label="{2}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{3}">)"
        "\n"
        R"(<rect width="100%" height="100%" fill="#fff"/>)"
        "\n{4}</svg>\n",
        width_, height, markup_text(description), kInkColour, body_);
}

}  // namespace tokenrace::core
