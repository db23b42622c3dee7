// Charts as data, apart from how they are drawn. Every string is plain text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "io/output/shop_clock.hpp"

namespace tokenrace::core {

struct Axis {
    std::string label;
    bool logarithmic = false;
    bool from_zero = false;
    std::vector<std::string> categories;  ///< When not empty, the names of the positions 0, 1, ...
};

struct PlotPoint {
    double x = 0;
    double y = 0;
    double below = 0;  ///< How far the 95% interval reaches under `y`.
    double above = 0;
};

struct Series {
    enum class Style : std::uint8_t {
        line,    ///< Joined points; the intervals are a band.
        steps,   ///< Each value holds until the next point.
        points,  ///< Not joined; the intervals are whiskers.
    };
    std::string name;
    Style style = Style::line;
    std::vector<PlotPoint> points;  ///< Ascending in x.
    /// Series of one group share a colour, as a result does with its published values. Empty: its own.
    std::string group;
};

/// A labelled vertical line, such as a deadline.
struct Rule {
    std::string label;
    double x = 0;
};

struct Plot {
    Axis x, y;
    std::vector<Series> series;
    std::vector<Rule> rules;
};

/// Shares of a whole, in bins of one width.
struct Distribution {
    std::string x_label, y_label;
    double start = 0;
    double bin_width = 1;
    std::vector<double> shares;
    std::vector<Rule> rules;
};

struct GanttBar {
    enum class Kind : std::uint8_t {
        work,
        lost,     ///< Work that was undone.
        blocked,  ///< Held, and not working.
        down,     ///< From a failure to its repair.
        event,    ///< The wait for an uncontrollable firing, which is at `end`.
        waiting,  ///< A delay is over, and its transition has not yet fired.
        setup,
        repairing,  ///< Of a crew.
        idle,       ///< Or off shift.
    };
    double start = 0;
    double end = 0;  ///< Equal to `start` for an instant.
    std::string label;
    std::size_t group = 0;  ///< Index into `Gantt::groups`. Gives the colour of work.
    Kind kind = Kind::work;
};

struct GanttRow {
    std::string name;
    std::vector<GanttBar> bars;  ///< Those that overlap are stacked.
};

struct Gantt {
    std::vector<GanttRow> rows;
    std::vector<std::string> groups;
    std::vector<Rule> rules;
};

/// A shop's Gantt chart. A page can zoom it, and follow an order through it.
struct Board {
    struct Order {
        std::string name;
        std::string summary;  ///< Shown when it is pointed at.
        std::optional<double> due;
        bool is_late = false;
    };
    struct Row {
        std::string name;
        std::vector<GanttBar> bars;  ///< By time. A `group` is an order, and `idle` is off shift.
    };
    ShopClock clock;
    std::vector<Order> orders;
    std::vector<Row> rows;
    double end = 0;
};

/// A range for each row, with a point in it and a limit that it should stay under.
struct Spreads {
    struct Row {
        std::string name;
        double low = 0, middle = 0, high = 0;
        std::optional<double> limit;
        bool is_flagged = false;
        std::string figure;  ///< Stands at the row's end.
        std::string hover;
    };
    std::optional<ShopClock> clock;  ///< For instants. Without it the axis has numbers, and a line at 0.
    std::string x_label;
    std::string plain_name, flagged_name, limit_name;  ///< For the legend.
    std::vector<Row> rows;
};

/// A horizontal bar for each row, stacked from its parts.
struct Bars {
    struct Row {
        std::string name;
        std::vector<double> values;  ///< One for each of `parts`.
    };
    struct Part {
        std::string name;
        GanttBar::Kind look = GanttBar::Kind::work;  ///< As in a Gantt chart; not `event`.
    };
    std::string x_label;
    std::vector<Part> parts;
    std::vector<Row> rows;
};

/// Counts over time, each in a strip of its own with its own scale.
struct Strips {
    std::string unit;
    std::vector<Series> series;  ///< Steps from time 0, none of them negative.
    double end = 0;
};

/// A graph in the DOT language, for Graphviz to lay out.
struct Drawing {
    std::string dot;
};

struct Chart {
    std::string title;
    std::string caption;
    std::variant<Plot, Distribution, Gantt, Board, Spreads, Bars, Strips, Drawing> content;
};

}  // namespace tokenrace::core
