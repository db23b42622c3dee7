#include "analysis/questions/requests.hpp"
#include "python/bindings/bindings.hpp"
#include "sim/run.hpp"

namespace tokenrace::core::python {
namespace {

using PublicRun = tokenrace::Run;

struct NamedChoice {
    Choice index = 0;
    std::string name;
};

/// The Python objects of a plant's choices, by number. Each is made once.
using ChoiceObjects = std::vector<py::object>;

/// Every method holds the GIL throughout, which keeps a run and its copies to one thread at a time.
class PythonRun {
public:
    PythonRun(const PublicRun& original, std::shared_ptr<ChoiceObjects> objects)
        : run(original), objects_(std::move(objects)) {
        objects_->resize(run.choice_count());
    }

    [[nodiscard]] py::object object_of(Choice choice) {
        if (choice == kWait) return py::none();
        py::object& object = (*objects_)[choice];
        if (!object) object = py::cast(NamedChoice{choice, run.choice_name(choice)});
        return object;
    }

    /// Takes a Choice, its name, its number, or None for waiting.
    [[nodiscard]] Choice number_of(const py::handle& given) {
        if (given.is_none()) return kWait;
        if (py::isinstance<NamedChoice>(given)) {
            const auto& choice = given.cast<const NamedChoice&>();
            const bool is_ours =
                choice.index < run.choice_count() &&
                (given.is((*objects_)[choice.index]) || run.choice_name(choice.index) == choice.name);
            if (!is_ours) throw InputError(fmt::format("'{}' is a choice of another plant", choice.name));
            return choice.index;
        }
        if (py::isinstance<py::str>(given)) {
            const auto name = std::string(py::str(given));
            for (const Choice choice : run.choices()) {
                if (run.choice_name(choice) == name) return choice;
            }
            throw InputError(fmt::format("at time {} '{}' is not among the choices", run.time(), name));
        }
        return whole_below(given, run.choice_count());
    }

    [[nodiscard]] py::list choices() {
        // Making an object may run the collector, and with it any Python code, so the span is not kept.
        const std::span<const Choice> open = run.choices();
        py::list list;
        for (const Choice choice : std::vector(open.begin(), open.end())) list.append(object_of(choice));
        return list;
    }

    void choose(Choice choice) {
        run.choose(choice);
        std::ignore = run.choices();
    }

    void advance_to(double until) {
        while (run.step(until)) check_signals();
    }

    /// Returns whether it was allowed. If not, the first of the choices is taken.
    bool act(const py::handle& action) {
        const Choice count = run.choice_count(), number = whole_below(action, count + 1);
        const std::span<const Choice> open = run.choices();
        const bool is_allowed =
            number == count ? run.may_wait() : std::ranges::find(open, number) != open.end();
        choose(!is_allowed && !open.empty() ? open.front() : number == count ? kWait : number);
        return is_allowed;
    }

    [[nodiscard]] py::object observation() {
        run.observe(features_);
        return new_array<float>(features_.size(), [&](std::span<float> values) {
            std::ranges::transform(features_, values.begin(),
                                   [](double value) { return static_cast<float>(value); });
        });
    }

    [[nodiscard]] py::object action_mask() {
        return new_array<std::int8_t>(run.choice_count() + 1, [&](std::span<std::int8_t> allowed) {
            std::ranges::fill(allowed, 0);
            for (const Choice choice : run.choices()) allowed[choice] = 1;
            allowed.back() = run.may_wait() ? 1 : 0;
        });
    }

    PublicRun run;

private:
    static void check_signals() {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    }

    [[nodiscard]] static Choice whole_below(const py::handle& given, Choice end) {
        const py::ssize_t number = PyNumber_AsSsize_t(given.ptr(), nullptr);
        if (number == -1 && PyErr_Occurred() != nullptr) PyErr_Clear();
        if (number >= 0 && number < py::ssize_t{end}) return static_cast<Choice>(number);
        throw InputError(fmt::format("{} is not a choice", py::repr(given).cast<std::string>()));
    }

    std::shared_ptr<ChoiceObjects> objects_;
    std::vector<double> features_;
};

PythonRun new_run(const py::object& given, const py::kwargs& keywords) {
    const py::object plant = py::module_::import("tokenrace.plants").attr("plant_of")(given);
    const auto [options, listener] = py::module_::import("tokenrace._options")
                                         .attr("run_options")(plant, keywords)
                                         .cast<std::pair<OptionTexts, py::object>>();
    const Request request =
        request_of("simulate", plant.attr("_files").cast<std::vector<std::string>>(), options);
    std::optional<PublicRun> run;
    call_patiently(listener, plant.attr("_sources").cast<Sources>(), [&](Session& session) {
        Settings settings = request.settings();
        // The run outlives the session.
        const auto relay = std::make_shared<Listener>(session.relay());
        settings.simulation.listener = {[held = std::weak_ptr(relay)](const std::string& warning) {
                                            if (const auto alive = held.lock()) alive->on_warning(warning);
                                        },
                                        [held = std::weak_ptr(relay)](const std::string& label, double done) {
                                            if (const auto alive = held.lock())
                                                alive->on_progress(label, done);
                                        }};
        const bool is_named = request.has("controller") || request.has("rule") || request.has("policy");
        run.emplace(plant_of(request, settings.load, session),
                    is_named ? std::optional(settings.controller) : std::nullopt, settings.simulation);
        std::ignore = run->choices();
    });
    listener.attr("__exit__")();
    return {run.value(), std::make_shared<ChoiceObjects>()};
}

py::object outcome_name(const PythonRun& self) {
    const std::optional<Outcome> outcome = self.run.outcome();
    return outcome ? py::cast(kOutcomeNames.at(static_cast<std::size_t>(*outcome))) : py::none();
}

void bind_choice(py::module_& module) {
    const auto key = [](const NamedChoice& self) { return py::make_tuple(self.index, self.name); };
    py::class_<NamedChoice>(module, "Choice",
                            "Something that may start: a transition, or one way to do a step of a job.",
                            py::is_final())
        .def_readonly("index", &NamedChoice::index,
                      "The same in all runs of a plant. It is the environment's action.")
        .def_readonly("name", &NamedChoice::name)
        .def("__index__", [](const NamedChoice& self) { return self.index; })
        .def(
            "__eq__",
            [key](const NamedChoice& self, const NamedChoice& other) { return key(self).equal(key(other)); },
            py::is_operator())
        .def("__hash__", [](const NamedChoice& self) { return self.index; })
        .def("__repr__", [](const NamedChoice& self) { return fmt::format("<choice {}>", self.name); })
        .def(py::pickle(key, [](const py::tuple& state) {
            return NamedChoice{state[0].cast<Choice>(), state[1].cast<std::string>()};
        }));
}

}  // namespace

void set_python_controller(Settings& settings, py::object function) {
    struct Held {
        py::object function;
        std::shared_ptr<ChoiceObjects> objects = std::make_shared<ChoiceObjects>();
    };
    settings.simulation.controller.function =
        [held = shared_with_gil(Held{std::move(function)})](PublicRun& run) {
            const py::gil_scoped_acquire acquire;
            PythonRun present(run, held->objects);
            return present.number_of(held->function(PythonRun(present)));
        };
}

void set_python_rule(Settings& settings, py::object function) {
    const py::object record = py::module_::import("types").attr("SimpleNamespace");
    settings.simulation.controller.rule_function =
        [held = shared_with_gil(std::pair(std::move(function), record))](
            const std::map<std::string, double>& attributes) {
            const py::gil_scoped_acquire acquire;
            const py::object value = held->first(held->second(**py::cast(attributes)));
            return static_cast<double>(py::float_(value));
        };
}

void bind_runs(py::module_& module) {
    using namespace py::literals;
    bind_choice(module);
    const auto copy = [](const PythonRun& self) { return self; };
    py::class_<PythonRun>(module, "Run", py::is_final(),
                          "One history of a plant, step by step.\n\n"
                          "The keywords are those of `simulate`, such as `seed`. `controller` names the "
                          "run's own, which `advice`,\n"
                          "`step` and `finish` use: by default `race` for a net and `fifo` for a shop.")
        .def(py::init(&new_run), "plant"_a)
        .def_property_readonly("choices", &PythonRun::choices,
                               "What may start at the next decision. Empty once the run is over.")
        .def(
            "choose", [](PythonRun& self, const py::object& choice) { self.choose(self.number_of(choice)); },
            "choice"_a,
            "Starts one of `choices`, given as itself, its name or its index, and goes on to the next "
            "decision.\n"
            "None waits for the next event. Anything else raises InputError.")
        .def_property_readonly(
            "may_wait", [](PythonRun& self) { return self.run.may_wait(); }, "Whether None may be chosen.")
        .def_property_readonly(
            "advice", [](PythonRun& self) { return self.object_of(self.run.advice()); },
            "What the run's own controller would choose. None is to wait.")
        .def(
            "attributes",
            [](PythonRun& self, const py::object& choice) {
                return self.run.attributes(self.number_of(choice));
            },
            "choice"_a,
            "What is known of one of `choices`: a net's wait, or in a shop all that a rule can read.")
        .def(
            "step", [](PythonRun& self, double until) { return self.run.step(until); }, "until"_a = HUGE_VAL,
            "Lets one event happen under the run's own controller. False when none comes by `until`.")
        .def(
            "finish", [](PythonRun& self, double until) { self.advance_to(until); }, "until"_a = HUGE_VAL,
            "Steps to the end of the run, or to the time `until`.")
        .def("copy", copy,
             "The same past and the same luck. Call `redraw` on it to look ahead without knowing the future.")
        .def("__copy__", copy)
        .def("__deepcopy__", [](const PythonRun& self, const py::object&) { return self; })
        .def(
            "redraw", [](PythonRun& self, std::uint64_t seed) { self.run.redraw(seed); }, "seed"_a,
            "Draws anew all that the past has not revealed.")
        .def(
            "restart",
            [](PythonRun& self, std::uint64_t seed, std::uint64_t number) {
                self.run.restart(seed, number);
                std::ignore = self.run.choices();
            },
            "seed"_a, "number"_a = 0,
            "Goes back to the first decision, with the luck of that run of `simulate`.")
        .def_property_readonly("time", [](const PythonRun& self) { return self.run.time(); })
        .def_property_readonly("outcome", &outcome_name,
                               "None while the run goes on; then 'reached', 'deadlock' or the like.")
        .def_property_readonly(
            "objective", [](const PythonRun& self) { return self.run.objective(); },
            "A shop's objective or a net's duration, once the goal is reached.")
        .def_property_readonly(
            "marking",
            [](const PythonRun& self) {
                return std::vector(self.run.marking().begin(), self.run.marking().end());
            },
            "A net's tokens, in the order of its places.")
        .def_property_readonly("choice_count", [](const PythonRun& self) { return self.run.choice_count(); })
        .def(
            "choice_name", [](const PythonRun& self, Choice index) { return self.run.choice_name(index); },
            "index"_a)
        .def("observe", &PythonRun::observation, "What a controller may know, as an array of a fixed length.")
        .def("action_mask", &PythonRun::action_mask,
             "1 at the index of each of `choices`, and at the end if the run may wait.")
        .def("_act",
             [](PythonRun& self, const py::object& action) {
                 const bool was_allowed = self.act(action);
                 return py::make_tuple(self.observation(), self.action_mask(), self.run.time(), was_allowed,
                                       self.run.outcome().has_value());
             })
        .def("__repr__",
             [](const PythonRun& self) { return fmt::format("<run at time {}>", self.run.time()); });
}

}  // namespace tokenrace::core::python
