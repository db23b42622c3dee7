#include "analysis/study/study.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "analysis/study/layers.hpp"
#include "engine/support/spelling.hpp"
#include "io/results/answer.hpp"

namespace tokenrace::core {
namespace {

struct StudyCommand {
    std::string_view name;
    std::string_view show;
};

/// The commands that a cell can have, with the figure that each shows by default.
constexpr std::array<StudyCommand, 5> kStudyCommands{{{"simulate", "duration.mean"},
                                                      {"plan", "makespan"},
                                                      {"risk", "exact"},
                                                      {"inspect", "markings"},
                                                      {"measure", "measures.0"}}};

/// "k=5, scenario=3"
std::string described(const std::vector<Setting>& settings) {
    std::vector<std::string> parts;
    for (const Setting& setting : settings) {
        const bool is_named =
            setting.kind == Setting::Kind::option || setting.kind == Setting::Kind::parameter;
        parts.push_back(is_named ? setting.name + "=" + setting.brief() : setting.brief());
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

std::size_t line_of(const toml::node* node) {
    return node == nullptr ? 0 : node->source().begin.line;
}

class StudyReader {
public:
    explicit StudyReader(const Source& source) : file_(source), root_(file_.root()) {}

    Study read() {
        if (root_.contains("places") || root_.contains("transitions")) {
            file_.source().fail(
                0, "this is a model, not a study. Try 'tokenrace simulate' or 'tokenrace plan'.");
        }
        file_.allow_keys(root_, "the study",
                         {"format", "title", "note", "model", "command", "show", "options", "set", "sweep",
                          "rows", "columns", "average_over", "compare"});
        read_heading();
        top_ = read_layer(file_, root_);
        rows_ = layers("rows");
        columns_ = layers("columns");
        if (columns_.empty() || root_["show"].is_array()) read_shown_columns();
        read_sweeps();
        if (rows_.empty()) rows_.emplace_back();
        limit_requests(file_, root_,
                       static_cast<double>(rows_.size() * swept_.size()) *
                           static_cast<double>(columns_.size() * averaged_.size()));
        for (const Layer& row : rows_) {
            for (const Layer& swept : swept_) add_row(row, swept);
        }
        for (std::size_t c = 0; c < columns_.size(); ++c) {
            const std::string& label = columns_[c].label;
            study_.columns.push_back(
                {label.empty() ? study_.rows[0].cells[c].show : label, published(columns_[c])});
        }
        read_comparison();
        refuse_unused_options();
        return std::move(study_);
    }

private:
    void read_heading() {
        study_.file = file_.source().name;
        const toml::node* title = root_.get("title");
        study_.title =
            title ? file_.text(*title, "'title' is") : std::filesystem::path(study_.file).stem().string();
        if (const toml::node* note = root_.get("note")) {
            for (const toml::node* item : TomlFile::items(*note))
                study_.notes.push_back(file_.text(*item, "'note' is"));
        }
    }

    void read_comparison() {
        const toml::node* compare = root_.get("compare");
        if (compare == nullptr) return;
        if (!compare->is_string()) {
            study_.compares = file_.boolean(*compare, "'compare' is no column's label, and");
            return;
        }
        std::vector<std::string> labels;
        for (const StudyColumn& column : study_.columns) labels.push_back(column.label);
        const std::string& label = compare->as_string()->get();
        study_.baseline = std::ranges::find(labels, label) - labels.begin();
        if (study_.baseline == labels.size()) {
            file_.fail(*compare, fmt::format("'compare' is '{}', which is no column's label.{}", label,
                                             did_you_mean(label, labels)));
        }
    }

    std::vector<Layer> layers(std::string_view key) {
        std::vector<Layer> all;
        if (!root_.contains(key)) return all;
        for (const toml::node* item : TomlFile::items(*root_.get(key))) {
            const toml::table& table = file_.table(*item, fmt::format("each of '{}'", key));
            if (key == "rows") {
                file_.allow_keys(table, "the row", {"label", "model", "command", "show", "options", "set"});
            } else {
                file_.allow_keys(table, "the column",
                                 {"label", "model", "command", "show", "options", "set", "published"});
            }
            Layer& layer = all.emplace_back(read_layer(file_, table));
            if (!table.contains("label")) layer.label = described(layer.settings);
        }
        return all;
    }

    void read_shown_columns() {
        if (const toml::array* shown = root_["show"].as_array()) {
            if (!columns_.empty()) file_.fail(*shown, "with [[columns]], 'show' is one key and not a list");
            for (const toml::node& key : *shown) {
                columns_.push_back(
                    {"", {{Setting::Kind::show, "show", {file_.text(key, "'show' is")}, &key}}, &key});
            }
        }
        if (columns_.empty() && !root_.contains("show")) add_measure_columns();
        if (columns_.empty()) columns_.emplace_back();
    }

    /// One for each measure that the top of the file asks for, unless the rows have a say.
    void add_measure_columns() {
        if (!rows_.empty() || command_named(last_setting({&top_}, Setting::Kind::command)).name != "measure")
            return;
        for (const Setting& setting : top_.settings) {
            const OptionSpec* option = find_command("measure").option(setting.name);
            if (setting.kind != Setting::Kind::option || option == nullptr ||
                (option->short_for.empty() && option->name != "measure"))
                continue;
            for (const std::string& value : setting.values) {
                const std::string show = fmt::format("measures.{}", columns_.size());
                columns_.push_back({setting.name + " " + value,
                                    {{Setting::Kind::show, "show", {show}, setting.where}},
                                    setting.where});
            }
        }
    }

    void read_sweeps() {
        std::vector<const CommandSpec*> commands;
        const auto add_command = [&](const Setting* named) {
            const CommandSpec* spec = &find_command(command_named(named).name);
            if (std::ranges::find(commands, spec) == commands.end()) commands.push_back(spec);
        };
        const auto own_command = [](const Layer& layer) {
            return last_setting({&layer}, Setting::Kind::command);
        };
        for (const std::vector<Layer>* group : {&rows_, &columns_}) {
            for (const Layer& layer : *group) {
                if (const Setting* own = own_command(layer)) add_command(own);
            }
        }
        if (!std::ranges::all_of(columns_, own_command) &&
            (rows_.empty() || !std::ranges::all_of(rows_, own_command))) {
            add_command(own_command(top_));
        }
        if (!rows_.empty()) study_.headings.emplace_back("case");
        swept_ = sweep("sweep", commands, study_.headings);
        averaged_ = sweep("average_over", commands, study_.averaged);
    }

    std::vector<Layer> sweep(std::string_view key, const std::vector<const CommandSpec*>& commands,
                             std::vector<std::string>& headings) {
        const std::vector<SweptName> names = read_sweep(file_, key, commands);
        for (const SweptName& swept : names) {
            const Setting& first = swept.choices.front();
            if (!swept_names_.emplace(first.kind, first.name).second) {
                file_.fail(*first.where, fmt::format("'{}' is swept twice", first.name));
            }
            const bool is_taken = std::ranges::find(headings, first.name) != headings.end();
            headings.push_back(!is_taken ? first.name
                                         : (first.kind == Setting::Kind::option ? "options." : "set.") +
                                               first.name);
            if (swept.is_guessed_option) study_.guessed_options[first.name] = line_of(first.where);
        }
        return combinations(file_, names);
    }

    void add_row(const Layer& written, const Layer& swept) {
        StudyRow& row = study_.rows.emplace_back();
        const std::string swept_label = described(swept.settings);
        row.label = written.label + (written.label.empty() || swept_label.empty() ? "" : ", ") + swept_label;
        if (written.where != nullptr) row.settings.push_back(written.label);
        for (const Setting& setting : swept.settings) row.settings.push_back(setting.brief());
        for (const Layer& column : columns_) {
            StudyCell& cell = row.cells.emplace_back();
            const std::size_t line = line_of(column.where != nullptr ? column.where : written.where);
            cell.origin = fmt::format("{}:{}: ", study_.file, std::max<std::size_t>(line, 1));
            if (!row.label.empty())
                cell.origin += fmt::format("row '{}'{} ", row.label, column.label.empty() ? ":" : ",");
            if (!column.label.empty()) cell.origin += fmt::format("column '{}': ", column.label);
            for (const Layer& averaged : averaged_)
                add_request(cell, {&top_, &written, &swept, &averaged, &column});
        }
    }

    static const Setting* last_setting(std::initializer_list<const Layer*> stack, Setting::Kind kind) {
        const Setting* last = nullptr;
        for (const Layer* layer : stack) {
            for (const Setting& setting : layer->settings) last = setting.kind == kind ? &setting : last;
        }
        return last;
    }

    [[nodiscard]] const StudyCommand& command_named(const Setting* setting) const {
        if (setting == nullptr) return kStudyCommands.front();
        const std::string& name = setting->values.front();
        const auto* found = std::ranges::find(kStudyCommands, name, &StudyCommand::name);
        if (found != kStudyCommands.end()) return *found;
        const std::vector<std::string> known = names_of(kStudyCommands);
        file_.fail(*setting->where, fmt::format("the command is '{}'; it must be one of {}.{}", name,
                                                fmt::join(known, ", "), if_misspelt(name, known)));
    }

    /// A later layer of `stack` overrides an earlier one.
    void add_request(StudyCell& cell, std::initializer_list<const Layer*> stack) {
        const Setting* model = last_setting(stack, Setting::Kind::model);
        if (model == nullptr) throw InputError(cell.origin + "no 'model' is named");
        const StudyCommand& command = command_named(last_setting(stack, Setting::Kind::command));
        const Setting* show = last_setting(stack, Setting::Kind::show);
        cell.show = show != nullptr ? show->values.front() : command.show;
        cell.show_line = show != nullptr ? line_of(show->where) : 0;
        const std::filesystem::path path =
            std::filesystem::path(study_.file).parent_path() / model->values.front();
        Request& request = cell.requests.emplace_back(command.name, std::vector{path.string()});

        limit_bytes(file_, root_, bytes_ += cell.origin.size());
        std::map<std::string_view, const Setting*> options, parameters;
        for (const Layer* layer : stack) {
            for (const Setting& setting : layer->settings) {
                limit_bytes(file_, root_, bytes_ += setting.bytes());
                if (setting.kind == Setting::Kind::parameter) parameters[setting.name] = &setting;
                if (setting.kind != Setting::Kind::option) continue;
                OptionUse& use =
                    uses_.try_emplace(setting.where, OptionUse{&setting, &request.spec()}).first->second;
                if (request.spec().option(setting.name) == nullptr) continue;
                use.is_used = true;
                options[setting.name] = &setting;
            }
        }
        for (const auto& [name, setting] : parameters)
            request.set("set", setting->name + "=" + setting->values.front());
        std::vector<const Setting*> written;  // measures keep the order of the file
        written.reserve(options.size());
        for (const auto& [name, setting] : options) written.push_back(setting);
        std::ranges::stable_sort(written, [](const Setting* a, const Setting* b) {
            return a->where->source().begin < b->where->source().begin;
        });
        for (const Setting* setting : written) set_option(request, *setting);
    }

    void set_option(Request& request, const Setting& setting) const {
        const OptionSpec& option = *request.spec().option(setting.name);
        const auto refuse = [&](std::string_view reason) {
            file_.fail(*setting.where, fmt::format("the option '{}' {}", setting.name, reason));
        };
        if (option.name == "set") refuse("is written as a table of its own: set = { k = 5 }");
        if (option.kind == OptionSpec::Kind::incidental)
            refuse("changes no figure, so it has no place in a study");
        if (option.kind == OptionSpec::Kind::plain && setting.values.size() != 1) {
            refuse("takes one value. To try several, put it under [sweep].");
        }
        for (const std::string& value : setting.values) {
            file_.at(*setting.where, "the option", [&] { request.set(setting.name, value); });
        }
    }

    void refuse_unused_options() const {
        const OptionUse* first = nullptr;
        for (const auto& [where, use] : uses_) {
            if (!use.is_used &&
                (first == nullptr || where->source().begin < first->setting->where->source().begin)) {
                first = &use;
            }
        }
        if (first == nullptr) return;
        const std::string& name = first->setting->name;
        file_.fail(*first->setting->where,
                   fmt::format("'{}' is not an option of {}.{}", name, first->command->name,
                               did_you_mean(name, names_of(first->command->options))));
    }

    [[nodiscard]] std::vector<Json> published(const Layer& column) const {
        std::vector<Json> figures;
        const toml::table* table = column.where != nullptr ? column.where->as_table() : nullptr;
        const toml::node* list = table != nullptr ? table->get("published") : nullptr;
        if (list == nullptr) return figures;
        for (const toml::node* item : TomlFile::items(*list)) {
            if (const auto* text = item->as_string()) {
                figures.push_back(text->get().empty() ? Json() : Json(text->get()));
            } else {
                figures.emplace_back(file_.number(*item, "'published' has", {}));
            }
        }
        if (figures.size() != study_.rows.size()) {
            file_.fail(*list, fmt::format(
                                  "'published' needs one figure for each row, which is {}, and has {}. Write "
                                  "\"\" for a gap.",
                                  study_.rows.size(), figures.size()));
        }
        return figures;
    }

    struct OptionUse {
        const Setting* setting = nullptr;
        const CommandSpec* command = nullptr;  // the first that it was offered to
        bool is_used = false;
    };

    TomlFile file_;
    const toml::table& root_;
    Layer top_;
    std::vector<Layer> rows_, swept_, averaged_, columns_;
    std::set<std::pair<Setting::Kind, std::string>> swept_names_;
    std::map<const toml::node*, OptionUse> uses_;
    std::size_t bytes_ = 0;  // of the requests so far
    Study study_;
};

}  // namespace

Study read_study(const Source& source) {
    return StudyReader(source).read();
}

}  // namespace tokenrace::core
