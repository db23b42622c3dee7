// A shop's Gantt chart. Times are per cent of the inner element "time", so a script zooms by widening that,
// and text keeps its size. At zoom level k it is 2^k times as wide. What has `data-levels` shows only at
// those levels.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "io/report/markup.hpp"
#include "io/report/rows_svg.hpp"
#include "io/report/time_ticks.hpp"

namespace tokenrace::core {
namespace {

constexpr int kDeepestLevel = 7;
constexpr std::size_t kMostTallRows = 30;
constexpr double kBoardAxis = 20, kDueRow = 18;
constexpr double kUprightLabel = 10;  // pixels across

/// What all the names begin with, short of a number: "WO-".
std::size_t shared_prefix(const std::vector<Board::Order>& orders) {
    if (orders.size() < 2) return 0;
    std::string_view prefix = orders.front().name;
    for (const Board::Order& order : orders) {
        const auto same =
            static_cast<std::size_t>(std::ranges::mismatch(prefix, order.name).in1 - prefix.begin());
        prefix = prefix.substr(0, std::min(same, order.name.size() - 1));
    }
    return prefix.find_last_of("-_/ #.") + 1;
}

bool belongs_to_order(const GanttBar& bar) {
    return bar.kind != GanttBar::Kind::down && bar.kind < GanttBar::Kind::repairing;
}

class BoardPainter {
public:
    BoardPainter(Canvas& canvas, const Board& board)
        : canvas_(canvas),
          board_(board),
          end_(board.end > 0 ? board.end : 1),
          left_(std::max(names_width(canvas, board.rows), 40.0)),
          width_(canvas.width() - left_ - 4),
          row_(board.rows.size() <= kMostTallRows ? 42 : 22),
          prefix_(shared_prefix(board.orders)) {
        // Deep enough to read the names on nine bars in ten.
        std::vector<int> levels{2};
        for (const Board::Row& row : board.rows) {
            for (const GanttBar& bar : row.bars) {
                if (bar.kind == GanttBar::Kind::work)
                    levels.push_back(level_for(bar, text_width(board.orders[bar.group].name)));
            }
        }
        std::ranges::sort(levels);
        deepest_ = std::clamp(levels[levels.size() * 9 / 10], 2, kDeepestLevel);
    }

    double draw() {
        const bool has_dues = std::ranges::any_of(
            board_.orders, [](const Board::Order& order) { return order.due.has_value(); });
        const double axis = canvas_.legend(legend()) + 4;
        top_ = kBoardAxis + (has_dues ? kDueRow : 0);
        bottom_ = top_ + row_ * static_cast<double>(board_.rows.size());
        if (has_dues)
            canvas_.text(left_ - 6, axis + top_ - kDueRow / 2, "due", "end", left_, R"(fill="#555")");
        for (std::size_t i = 0; i <= board_.rows.size(); ++i) {
            const double y = axis + top_ + row_ * static_cast<double>(i);
            canvas_.line(4, y, left_ + width_, y, kGridColour);
            if (i < board_.rows.size())
                canvas_.text(left_ - 6, y + row_ / 2, board_.rows[i].name, "end", left_ - 10);
        }
        canvas_.append(
            fmt::format(R"(<svg class="window" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}">)"
                        R"(<svg class="time" data-deepest="{}" width="100%" overflow="visible">)"
                        "\n",
                        left_, axis, width_, bottom_ + kBoardAxis, deepest_));
        draw_bars([](const GanttBar& bar) { return bar.kind == GanttBar::Kind::idle; });
        for (int level = 0; level <= deepest_; ++level) draw_ticks(level);
        draw_bars(
            [](const GanttBar& bar) { return !belongs_to_order(bar) && bar.kind != GanttBar::Kind::idle; });
        draw_due_dates();
        draw_orders();
        canvas_.append("</svg></svg>\n");
        return axis + bottom_ + kBoardAxis;
    }

private:
    [[nodiscard]] std::string share(double time) const { return fmt::format("{:.4f}%", 100 * time / end_); }

    /// The first level at which the bar is wider than `pixels`.
    [[nodiscard]] int level_for(const GanttBar& bar, double pixels) const {
        const double needed = std::ceil(std::log2(pixels / (width_ * (bar.end - bar.start) / end_)));
        return needed <= kDeepestLevel ? static_cast<int>(std::max(needed, 0.0)) : kDeepestLevel + 1;
    }

    [[nodiscard]] static std::string shown_at(int first, int last) {
        return fmt::format(R"(data-levels="{} {}"{})", first, last, first > 0 ? R"( display="none")" : "");
    }

    [[nodiscard]] std::vector<LegendEntry> legend() const {
        std::set<GanttBar::Kind> kinds;
        for (const Board::Row& row : board_.rows) {
            for (const GanttBar& bar : row.bars) kinds.insert(bar.kind);
        }
        std::vector<LegendEntry> entries;
        entries.reserve(kinds.size());
        for (const GanttBar::Kind kind : kinds)
            entries.push_back(
                {kind == GanttBar::Kind::work ? "work, coloured by order" : std::string(style_of(kind).name),
                 {style_of(kind).pen}});
        return entries;
    }

    void draw_ticks(int level) {
        const double pixels = std::ldexp(width_, level);
        canvas_.append(fmt::format("<g {}>\n", shown_at(level, level)));
        for (const TimeTick& tick : time_ticks(board_.clock, 0, end_, pixels)) {
            canvas_.shape("line",
                          fmt::format(R"(x1="{0}" x2="{0}" y1="2" y2="{1}" stroke="{2}")", share(tick.time),
                                      bottom_ + kBoardAxis - 2, tick.is_major ? "#999" : "#d4d4d4"));
            if (pixels * (1 - tick.time / end_) < text_width(tick.label) + 3) continue;
            for (const double y : {13.0, bottom_ + 15})
                canvas_.append(fmt::format("<text x=\"{}\" dx=\"3\" y=\"{}\">{}</text>\n", share(tick.time),
                                           y, markup_text(tick.label)));
        }
        canvas_.append("</g>\n");
    }

    void draw_bar(std::size_t row, const GanttBar& bar) {
        const double inset = bar.kind == GanttBar::Kind::idle ? 0.5 : 3,
                     y = top_ + row_ * static_cast<double>(row);
        const bool has_order = belongs_to_order(bar);
        std::string hover = has_order ? fmt::format("{}, {}", board_.orders[bar.group].name, bar.label)
                                      : board_.rows[row].name;
        if (bar.kind != GanttBar::Kind::work) hover += fmt::format(": {}", style_of(bar.kind).name);
        hover +=
            fmt::format("\n{} to {}", board_.clock.instant_text(bar.start), board_.clock.end_text(bar.end));
        canvas_.shape("rect",
                      fmt::format(R"(x="{}" y="{}" width="{}" height="{}" {})", share(bar.start), y + inset,
                                  share(bar.end - bar.start), row_ - 2 * inset,
                                  fill_of({style_of(bar.kind).pen, bar.group})),
                      hover);
        if (bar.kind != GanttBar::Kind::work) return;
        const std::string& name = board_.orders[bar.group].name;
        const auto label = [&](std::string_view text, int first, int last, std::string_view how) {
            if (first > std::min(last, deepest_)) return;
            canvas_.append(fmt::format(R"(<text x="{}" y="{}" fill="{}" {}{}>{}</text>)"
                                       "\n",
                                       share((bar.start + bar.end) / 2), y + row_ / 2,
                                       colour_on_series(bar.group), shown_at(first, last), how,
                                       markup_text(text)));
        };
        const int level = level_for(bar, text_width(name));
        label(name, level, deepest_, "");
        if (const std::string_view brief = std::string_view(name).substr(prefix_);
            text_width(brief) <= row_ - 2)
            label(brief, level_for(bar, kUprightLabel), level - 1, R"( writing-mode="tb")");
    }

    template <class Test>
    void draw_bars(const Test& is_wanted) {
        for (std::size_t row = 0; row < board_.rows.size(); ++row) {
            for (const GanttBar& bar : board_.rows[row].bars) {
                if (is_wanted(bar)) draw_bar(row, bar);
            }
        }
    }

    void draw_due_dates() {
        std::map<double, std::vector<const Board::Order*>> by_date;
        for (const Board::Order& order : board_.orders) {
            if (order.due && *order.due >= 0 && *order.due <= end_) by_date[*order.due].push_back(&order);
        }
        for (const auto& [due, orders] : by_date) {
            std::string hover = "Due " + board_.clock.end_text(due);
            for (const Board::Order* order : orders)
                hover += "\n" + order->name + (order->is_late ? " (late)" : "");
            const bool is_missed = std::ranges::any_of(orders, &Board::Order::is_late);
            canvas_.append(fmt::format(R"(<svg x="{}" y="{}" overflow="visible">)", share(due), top_ - 2));
            canvas_.shape("path",
                          fmt::format(R"(d="M0 0l-6-11h12z" stroke="#fff" fill="{}")",
                                      is_missed ? kFailureColour : "#555"),
                          hover);
            canvas_.append("</svg>\n");
        }
    }

    /// A group for each order, with its bars by time.
    void draw_orders() {
        std::vector<std::vector<std::pair<std::size_t, const GanttBar*>>> of_order(board_.orders.size());
        for (std::size_t row = 0; row < board_.rows.size(); ++row) {
            for (const GanttBar& bar : board_.rows[row].bars) {
                if (belongs_to_order(bar)) of_order[bar.group].emplace_back(row, &bar);
            }
        }
        canvas_.append(R"(<g class="orders" font-size="11" text-anchor="middle" dominant-baseline="central">)"
                       "\n");
        for (std::size_t index = 0; index < of_order.size(); ++index) {
            const Board::Order& order = board_.orders[index];
            if (of_order[index].empty()) continue;
            canvas_.append(fmt::format(R"(<g data-order="{}" data-name="{}" data-summary="{}"{}>)"
                                       "\n",
                                       index, markup_text(order.name), markup_text(order.summary),
                                       order.due ? fmt::format(R"( data-due="{}")", share(*order.due)) : ""));
            std::ranges::stable_sort(of_order[index], {},
                                     [](const auto& entry) { return entry.second->start; });
            for (const auto& [row, bar] : of_order[index]) draw_bar(row, *bar);
            canvas_.append("</g>\n");
        }
        canvas_.append("</g>\n");
    }

    Canvas& canvas_;
    const Board& board_;
    double end_, left_, width_, row_;
    std::size_t prefix_;
    int deepest_ = 0;
    double top_ = 0, bottom_ = 0;  // of the rows, within the window
};

}  // namespace

double draw_chart(Canvas& canvas, const Board& board) {
    return BoardPainter(canvas, board).draw();
}

}  // namespace tokenrace::core
