#include "analysis/questions/requests.hpp"

#include "analysis/questions/controllers.hpp"
#include "io/plant/load.hpp"

namespace tokenrace::core {

Plant plant_of(const Request& request, const LoadOptions& options, Session& session) {
    const std::optional<Plant>& held = request.plant();
    return held ? *held : Plant(load_plant(request.model_files(), options, session));
}

Problem simulated_problem(const Request& request, Session& session) {
    const Settings settings = request.settings();
    return controlled_problem(plant_of(request, settings.load, session), settings.controller,
                              settings.simulation, session.relay());
}

}  // namespace tokenrace::core
