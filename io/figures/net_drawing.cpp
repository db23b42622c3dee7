#include <fmt/format.h>

#include "io/figures/figures.hpp"
#include "io/formats/dot_writer.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {

void add_net_drawing(Document& document, const Model& model) {
    constexpr std::size_t kMostNodes = 150;
    if (model.places.size() + model.transitions.size() > kMostNodes) {
        return document.say(fmt::format(
            "The net has {} and {}, too many to draw here. 'tokenrace convert MODEL net.dot' writes it for "
            "Graphviz.",
            count_text(model.places.size(), "place"), count_text(model.transitions.size(), "transition")));
    }
    document.add(Chart{"The net: " + model.name,
                       "Uncontrollable transitions are dashed and orange. The goal's places have a double "
                       "outline. Click to enlarge.",
                       Drawing{write_dot(model)}});
}

}  // namespace tokenrace::core
