// `control`: the dialogue that suits a plant and its controller.
#pragma once

#include "io/control/dialogue.hpp"
#include "io/control/shop_dialogue.hpp"
#include "io/options/request.hpp"
#include "io/plant/problem.hpp"

namespace tokenrace::core {

/// A shop that its net can hold may also be told of that net's transitions, if the first line is.
/// Replies are one JSON object each, without a line end.
class ControlSession {
public:
    /// `session` must outlive this.
    ControlSession(const Request& request, Session& session);

    /// The reply that comes unasked.
    [[nodiscard]] const std::string& opening() const { return opening_; }
    [[nodiscard]] std::string answer(std::string_view line);

private:
    void speak_of_net(const AnyController& controller);

    Settings settings_;
    Plant plant_;
    Listener listener_;
    std::shared_ptr<const Net> net_;
    ControllerFactory controller_;  // keeps alive what the net's dialogue needs
    std::optional<ControlDialogue> of_net_;
    std::optional<ShopDialogue> of_shop_;
    bool may_turn_to_net_ = false;
    std::string opening_;
};

}  // namespace tokenrace::core
