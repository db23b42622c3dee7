#include "engine/support/version.hpp"
#include "python/bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace tokenrace::core::python;
    // The errors are defined in Python, where they are documented and can be pickled.
    py::register_exception_translator(
        [](std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
            const auto raise = [](const char* type, std::string_view text) {
                const auto message = py::reinterpret_steal<py::object>(
                    PyUnicode_DecodeUTF8(text.data(), static_cast<py::ssize_t>(text.size()), "replace"));
                PyErr_SetObject(py::module_::import("tokenrace.errors").attr(type).ptr(), message.ptr());
            };
            try {
                if (thrown) std::rethrow_exception(thrown);
            } catch (const tokenrace::InputError& error) {
                raise("InputError", error.what());
            } catch (const tokenrace::Error& error) {
                raise("NoAnswer", error.what());
            }
        });
    module.attr("version") = tokenrace::core::version();
    bind_plants(module);
    bind_runs(module);
    bind_questions(module);
}
