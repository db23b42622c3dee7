// Nets for the speed benchmark that are built in code.
#pragma once

#include <string>

#include "tokenrace/model.hpp"

namespace tokenrace::bench {

inline void add_breakdowns(Model& model, PlaceId up, const std::string& name, double failure, double repair) {
    const PlaceId down = model.add_place("down" + name);
    model.add_transition({"fail" + name, {{up}}, {{down}}, {Law::exponential, {failure}}});
    model.add_transition({"repair" + name, {{down}}, {{up}}, {Law::exponential, {repair}}});
}

/// scenarios/models/line.toml with its four delays repeated. Each station has `machines` alike.
inline Model line(int stations, Tokens parts, Tokens machines = 1) {
    constexpr std::array<double, 4> kDelays{2, 3, 2, 4};
    Model model;
    PlaceId before = model.add_place("b0", parts);
    for (int i = 1; i <= stations; ++i) {
        const std::string name = std::to_string(i);
        const PlaceId after = model.add_place("b" + name);
        const PlaceId up = model.add_place("up" + name, machines);
        model.add_transition(
            {"serve" + name, {{before}, {up}}, {{after}, {up}}, {Law::delay, {kDelays.at((i - 1) % 4)}}});
        add_breakdowns(model, up, name, 0.05, 0.5);
        before = after;
    }
    model.goal = {Goal::Kind::at_least, {{before, parts}}};
    return model;
}

/// Every part is in work at once, through stages with no limit on servers.
inline Model infinite_servers(Tokens parts, Timing middle) {
    Model model;
    PlaceId before = model.add_place("s0", parts);
    const std::array<Timing, 4> stages{
        {{Law::exponential, {0.5}}, {Law::delay, {3}}, middle, {Law::delay, {2}}}};
    for (const Timing& timing : stages) {
        const std::string name = std::to_string(model.places.size());
        const PlaceId after = model.add_place("s" + name);
        model.add_transition({"stage" + name, {{before}}, {{after}}, timing});
        before = after;
    }
    model.goal = {Goal::Kind::at_least, {{before, parts}}};
    return model;
}

/// Two feeders with buffers of 3, an assembly of two and one, and a test that sends 10% back.
inline Model assembly_cell() {
    Model model;
    std::array<PlaceId, 2> buffers{};
    for (const Tokens i : {0, 1}) {
        const std::string name = std::to_string(i);
        const PlaceId raw = model.add_place("raw" + name, 20 * (2 - i));
        const PlaceId up = model.add_place("up" + name, 1);
        buffers.at(i) = model.add_place("buffer" + name);
        model.add_transition({"feed" + name,
                              {{raw}, {up}},
                              {{buffers.at(i)}, {up}},
                              {Law::delay, {1.5 + i}},
                              {},
                              {{buffers.at(i), 3}}});
        add_breakdowns(model, up, name, 0.04, 0.4);
    }
    const PlaceId robot = model.add_place("robot", 1);
    const PlaceId built = model.add_place("built");
    const PlaceId tested = model.add_place("tested");
    const PlaceId faulty = model.add_place("faulty");
    const PlaceId done = model.add_place("done");
    model.add_transition(
        {"assemble", {{buffers[0], 2}, {buffers[1]}, {robot}}, {{built}, {robot}}, {Law::delay, {3.2}}});
    add_breakdowns(model, robot, "robot", 0.03, 0.25);
    model.add_transition({"test", {{built}}, {{tested}}, {Law::exponential, {0.8}}, {}, {}, 1});
    model.add_transition({"pass", {{tested}}, {{done}}, {Law::constant}, {}, {}, kUnlimitedServers, 9});
    model.add_transition({"reject", {{tested}}, {{faulty}}, {Law::constant}});
    model.add_transition({"rework", {{faulty}}, {{built}}, {Law::delay, {4}}});
    model.goal = {Goal::Kind::at_least, {{done, 20}}};
    return model;
}

}  // namespace tokenrace::bench
