// The parts of the module tokenrace._core. The package's Python files are its only users.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "io/options/request.hpp"
#include "io/plant/session.hpp"

namespace tokenrace::core::python {

namespace py = pybind11;

/// Names and values, as the command line spells them.
using OptionTexts = std::vector<std::pair<std::string, std::string>>;
/// The text of a plant's files, by name, so that no later call reads them again.
struct Sources {
    std::map<std::string, Source> by_name;
};

[[nodiscard]] Request request_of(const std::string& command, std::vector<std::string> arguments,
                                 const OptionTexts& options);

/// Does `work` on a thread of its own, without the GIL. Meanwhile this thread passes the session's warnings
/// and progress to `listener`'s methods `warn` and `progress`, and lets Ctrl-C end the work.
void call_patiently(const py::object& listener, const Sources& sources,
                    const std::function<void(Session&)>& work);

/// Holds Python objects so that any thread may copy and drop the pointer.
template <class Value>
[[nodiscard]] std::shared_ptr<Value> shared_with_gil(Value value) {
    return {new Value(std::move(value)), [](Value* held) {
                const py::gil_scoped_acquire acquire;
                delete held;
            }};
}

/// A NumPy array, which `fill` gets as a span. It is made through Python, since pybind11's own arrays
/// silently go wrong under a NumPy that is newer than pybind11.
template <class Value, class Fill>
[[nodiscard]] py::object new_array(std::size_t size, Fill fill) {
    static py::handle empty, type;  // never released, since they may outlive the interpreter
    if (!empty) {
        const py::module_ numpy = py::module_::import("numpy");
        type = numpy.attr("dtype")(py::format_descriptor<Value>::format()).release();
        empty = py::object(numpy.attr("empty")).release();
    }
    py::object array = empty(size, type);
    Py_buffer view;
    if (PyObject_GetBuffer(array.ptr(), &view, PyBUF_WRITABLE) != 0) throw py::error_already_set();
    const std::unique_ptr<Py_buffer, decltype(&PyBuffer_Release)> release(&view, &PyBuffer_Release);
    fill(std::span(static_cast<Value*>(view.buf), size));
    return array;
}

/// Makes `function`, which takes a Run and returns its choice, the controller of `settings`.
void set_python_controller(Settings& settings, py::object function);
/// The same for one that takes the attributes of a step and returns its priority.
void set_python_rule(Settings& settings, py::object function);

void bind_plants(py::module_& module);
void bind_questions(py::module_& module);
void bind_runs(py::module_& module);

}  // namespace tokenrace::core::python
