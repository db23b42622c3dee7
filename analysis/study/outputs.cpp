#include "analysis/study/outputs.hpp"

#include <fmt/format.h>

#include "io/output/csv.hpp"
#include "io/output/numbers.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

std::string plain_text(const Json& value) {
    if (value.is_boolean()) return value == true ? "yes" : "no";
    if (value.is_number()) return number_text(value.get<double>());
    return value.is_string() ? value.get<std::string>() : "";
}

std::string figure_text(const Figure& figure) {
    if (figure.value.is_null()) return "-";
    if (!figure.interval || !figure.value.is_number()) return plain_text(figure.value);
    return interval_text(figure.value.get<double>(), figure.interval->front(), figure.interval->back());
}

std::string difference_label(const Study& study, const Difference& difference) {
    return fmt::format("({}) - ({})", study.columns[difference.first].label,
                       study.columns[difference.second].label);
}

Table differences_table(const ComputedStudy& computed) {
    const Study& study = *computed.study;
    Table table{"Paired differences of the mean durations", study.headings, {}};
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> places;  // in a line, by pair of columns
    for (std::size_t r = 0; r < study.rows.size(); ++r) {
        std::vector<std::string> line = study.rows[r].settings;
        for (const Difference& difference : computed.rows[r].differences) {
            const auto [place, is_new] =
                places.try_emplace({difference.first, difference.second}, table.header.size());
            if (is_new) table.header.push_back(difference_label(study, difference));
            line.resize(table.header.size());
            line[place->second] = figure_text(difference.figure);
        }
        if (!computed.rows[r].differences.empty()) table.rows.push_back(std::move(line));
    }
    for (std::vector<std::string>& line : table.rows) line.resize(table.header.size());
    constexpr std::size_t kMostSideBySide = 3;
    if (places.size() <= kMostSideBySide) return table;

    Table tall{table.title, study.headings, {}};
    tall.header.insert(tall.header.end(), {"pair", "difference"});
    for (std::size_t r = 0; r < study.rows.size(); ++r) {
        for (const Difference& difference : computed.rows[r].differences) {
            std::vector<std::string>& line = tall.rows.emplace_back(study.rows[r].settings);
            line.insert(line.end(), {difference_label(study, difference), figure_text(difference.figure)});
        }
    }
    return tall;
}

Json published_figure(const Study& study, std::size_t row, std::size_t column) {
    const std::vector<Json>& published = study.columns[column].published;
    return published.empty() ? Json() : published[row];
}

void add_figure(Json& json, const Figure& figure) {
    json["value"] = figure.value;
    if (figure.interval) json["ci95"] = *figure.interval;
    if (!figure.note.empty()) json[figure.is_unanswered ? "error" : "note"] = figure.note;
}

class StudiesJson {
public:
    StudiesJson(const Arrangement& arrangement, const std::vector<Json>& answers)
        : arrangement_(arrangement), answers_(answers) {}

    void add(const ComputedStudy& computed) {
        const Study& study = *computed.study;
        Json rows = Json::array();
        for (std::size_t r = 0; r < study.rows.size(); ++r)
            rows.push_back(row_json(study, r, computed.rows[r]));
        Json item{{"title", study.title}, {"file", study.file}, {"notes", study.notes}};
        if (!study.averaged.empty()) item["average_over"] = study.averaged;
        if (study.baseline) item["compare"] = study.columns[*study.baseline].label;
        item["rows"] = std::move(rows);
        json["studies"].push_back(std::move(item));
    }

    Json json{{"command", "run"}, {"studies", Json::array()}, {"results", Json::array()}};

private:
    Json row_json(const Study& study, std::size_t r, const RowFigures& figures) {
        const StudyRow& row = study.rows[r];
        Json made{{"label", row.label},
                  {"settings", Json::object()},
                  {"cells", Json::array()},
                  {"differences", Json::array()}};
        for (std::size_t h = 0; h < study.headings.size(); ++h) {
            const std::optional<double> number = parse_number(row.settings[h]);
            made["settings"][study.headings[h]] = number ? Json(*number) : Json(row.settings[h]);
        }
        for (std::size_t c = 0; c < row.cells.size(); ++c) {
            Json cell{{"column", study.columns[c].label}, {"show", row.cells[c].show}};
            if (row.cells[c].show.starts_with("performance.")) {
                Json timed{{"study", json["studies"].size()}, {"row", r}, {"column", c}};
                add_figure(timed, figures.cells[c]);
                json["performance"]["cells"].push_back(std::move(timed));
            } else {
                add_figure(cell, figures.cells[c]);
            }
            if (const Json published = published_figure(study, r, c); !published.is_null())
                cell["published"] = published;
            for (const Request& request : row.cells[c].requests)
                cell["results"].push_back(result_index(request));
            made["cells"].push_back(std::move(cell));
        }
        for (const Difference& difference : figures.differences) {
            Json pair{{"first", study.columns[difference.first].label},
                      {"second", study.columns[difference.second].label}};
            add_figure(pair, difference.figure);
            pair["runs"] = difference.runs;
            made["differences"].push_back(std::move(pair));
        }
        return made;
    }

    std::size_t result_index(const Request& request) {
        const Arrangement::Slot slot = arrangement_.slot(request);
        const auto [index, is_new] = indices_.try_emplace(slot, indices_.size());
        if (!is_new) return index->second;
        const Json& answer = answers_[slot.group];
        Json result = answer.is_null() ? Json{{"interrupted", true}} : answer.at("results").at(slot.index);
        result.erase("performance");
        // A saved result may come from a call that named the model by another path.
        result["command_line"] = arrangement_.groups()[slot.group].requests[slot.index].command_line();
        json["results"].push_back(std::move(result));
        return index->second;
    }

    const Arrangement& arrangement_;
    const std::vector<Json>& answers_;
    std::map<Arrangement::Slot, std::size_t> indices_;
};

/// Numbers keep all their digits.
std::string csv_field(const Json& value) {
    if (value.is_string()) return value.get<std::string>();
    if (value.is_number_float()) return fmt::format("{}", value.get<double>());
    return value.is_null() ? "" : value.dump();
}

}  // namespace

Document study_document(const ComputedStudy& computed) {
    const Study& study = *computed.study;
    Table table{study.title, study.headings, {}};
    for (const StudyColumn& column : study.columns) {
        table.header.push_back(column.label);
        if (!column.published.empty()) table.header.emplace_back("published");
    }
    std::vector<std::string> footnotes;
    std::map<std::string, std::size_t> numbers;
    for (std::size_t r = 0; r < study.rows.size(); ++r) {
        std::vector<std::string>& line = table.rows.emplace_back(study.rows[r].settings);
        for (std::size_t c = 0; c < study.columns.size(); ++c) {
            const Figure& figure = computed.rows[r].cells[c];
            line.push_back(figure_text(figure));
            if (!figure.note.empty()) {
                const auto [number, is_new] = numbers.try_emplace(figure.note, numbers.size() + 1);
                if (is_new) footnotes.push_back(fmt::format("({}) {}", number->second, figure.note));
                line.back() += fmt::format(" ({})", number->second);
            }
            if (!study.columns[c].published.empty())
                line.push_back(plain_text(published_figure(study, r, c)));
        }
    }
    Document document{study.title};
    document.add(std::move(table));
    for (std::string& footnote : footnotes) document.say(std::move(footnote));
    if (!study.averaged.empty()) {
        document.say(fmt::format("Each cell is the mean of {}, over {}.",
                                 count_text(study.rows[0].cells[0].requests.size(), "case"),
                                 fmt::join(study.averaged, " and ")));
    }
    if (Table differences = differences_table(computed); !differences.rows.empty())
        document.add(std::move(differences));
    for (const std::string& note : study.notes) document.say(note);
    return document;
}

Json studies_json(std::span<const ComputedStudy> studies, const Arrangement& arrangement,
                  const std::vector<Json>& answers) {
    StudiesJson builder(arrangement, answers);
    for (const ComputedStudy& computed : studies) builder.add(computed);
    return std::move(builder.json);
}

std::string studies_csv(std::span<const ComputedStudy> studies) {
    std::vector<std::string> header{"study",    "row",       "column",    "show", "value",
                                    "ci95_low", "ci95_high", "published", "note"};
    std::map<std::string, std::size_t> places;  // in a line, by heading
    for (const ComputedStudy& computed : studies) {
        for (const std::string& heading : computed.study->headings) {
            if (!places.try_emplace(heading, header.size()).second) continue;
            header.push_back(std::ranges::find(header, heading) == header.end() ? heading : "set." + heading);
        }
    }
    std::string text = csv_line(header);
    for (const auto& [each, rows] : studies) {
        const Study& study = *each;
        for (std::size_t r = 0; r < rows.size(); ++r) {
            const auto put = [&](const std::string& column, const std::string& show, const Figure& figure,
                                 const Json& published) {
                const auto bound = [&](std::size_t i) {
                    return figure.interval ? csv_field(figure.interval->at(i)) : "";
                };
                std::vector<std::string> line{study.title, study.rows[r].label,     column,
                                              show,        csv_field(figure.value), bound(0),
                                              bound(1),    csv_field(published),    figure.note};
                line.resize(header.size());
                for (std::size_t h = 0; h < study.headings.size(); ++h)
                    line[places[study.headings[h]]] = study.rows[r].settings[h];
                text += csv_line(line);
            };
            for (std::size_t c = 0; c < study.columns.size(); ++c) {
                put(study.columns[c].label, study.rows[r].cells[c].show, rows[r].cells[c],
                    published_figure(study, r, c));
            }
            for (const Difference& difference : rows[r].differences) {
                put(difference_label(study, difference), "difference", difference.figure, {});
            }
        }
    }
    return text;
}

}  // namespace tokenrace::core
