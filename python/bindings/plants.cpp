#include "analysis/questions/requests.hpp"
#include "engine/support/spelling.hpp"
#include "python/bindings/bindings.hpp"

namespace tokenrace::core::python {
namespace {

using StoredSources = std::map<std::string, std::pair<py::bytes, std::string>>;

StoredSources stored(const Sources& sources) {
    StoredSources state;
    for (const auto& [name, source] : sources.by_name) state[name] = {py::bytes(source.text), source.warning};
    return state;
}

Sources restored(const StoredSources& state) {
    Sources sources;
    for (const auto& [name, text] : state) sources.by_name[name] = {name, text.first, text.second};
    return sources;
}

Sources decoded(const std::map<std::string, std::string>& contents) {
    Sources sources;
    for (const auto& [name, bytes] : contents) sources.by_name[name] = decode_source(name, bytes);
    return sources;
}

/// Checks the plant, and adds the files that `sources` lacked.
py::dict examine(const std::vector<std::string>& files, const OptionTexts& options, Sources& sources,
                 const py::object& listener) {
    const Request request = request_of("control", files, options);
    std::shared_ptr<const LoadedModel> loaded;
    Sources read;
    call_patiently(listener, sources, [&](Session& session) {
        LoadOptions load = request.settings().load;
        load.untimed = true;
        loaded = plant_of(request, load, session).loaded();
        for (const std::string& warning : loaded->warnings) session.warn(warning);
        read.by_name = session.sources;
    });
    sources = std::move(read);
    using namespace py::literals;
    const Shop* shop = loaded->described_shop.get();
    const std::vector<std::string> none;
    return py::dict(
        "name"_a = loaded->model.name, "is_shop"_a = shop != nullptr,
        "parameters"_a = std::map<std::string, double>(loaded->parameters.begin(), loaded->parameters.end()),
        "places"_a = shop != nullptr ? none : names_of(loaded->model.places),
        "transitions"_a = shop != nullptr ? none : names_of(loaded->model.transitions),
        "resources"_a = shop != nullptr ? names_of(shop->resources) : none,
        "jobs"_a = shop != nullptr ? names_of(shop->jobs) : none);
}

}  // namespace

void bind_plants(py::module_& module) {
    py::class_<Sources>(module, "Sources").def(py::init(&decoded)).def(py::pickle(&stored, &restored));
    module.def("examine", &examine);
}

}  // namespace tokenrace::core::python
