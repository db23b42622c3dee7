// What a column can mean, and the headers under which planners and their ERP systems keep it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/sheets/heading.hpp"

namespace tokenrace::core {

enum class SheetKind : std::uint8_t {
    operations,
    orders,
    machines,
    shifts,
    setups,
    closures,
    routings,
    unknown
};

enum class Field : std::uint8_t {
    job,
    part,
    routing,
    step,
    number,
    operation,
    machine,
    group,
    with,
    description,
    duration,
    per_piece,
    setup,
    base_quantity,
    unit,
    run_unit,
    setup_unit,
    cv,
    family,
    quantity,
    lot_size,
    release,
    due,
    weight,
    priority,
    status,
    done,
    remaining,
    pieces_done,
    next,
    last_done,
    count,
    mtbf,
    mttr,
    shifts,
    hours,
    buffer,
    crew,
    down_until,
    days,
    from,
    to
};
inline constexpr std::size_t kFieldCount = static_cast<std::size_t>(Field::to) + 1;

[[nodiscard]] std::string_view kind_name(SheetKind kind);
/// As `--column` spells it.
[[nodiscard]] std::string_view field_name(Field field);
[[nodiscard]] std::vector<std::string> field_names();
/// Takes the field's name, or a header that it goes by.
[[nodiscard]] std::optional<Field> field_named(std::string_view name);

[[nodiscard]] bool has_field(SheetKind kind, Field field);
/// A length of time, which a unit converts.
[[nodiscard]] bool is_time_field(Field field);

struct FieldMatch {
    Field field;
    std::size_t rank;  ///< Of two columns, the lower is the better source. 0 for the field's own bare name.
    bool is_generic;   ///< "ID" or "Name", which says nothing about the kind of sheet.
};

[[nodiscard]] std::optional<FieldMatch> match_field(const Heading& heading, SheetKind kind);

/// How many different fields the headers name, in a sheet of any kind.
[[nodiscard]] std::size_t fields_named(const std::vector<Heading>& headings);

}  // namespace tokenrace::core
