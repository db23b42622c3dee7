#include "tests/support/random_plant.hpp"

#include <random>

namespace tokenrace::test {
namespace {

class PlantMaker {
public:
    PlantMaker(std::uint64_t seed, const PlantShape& shape) : engine_(seed), shape_(shape) {}

    Model make() {
        for (int m = 0; m < shape_.machines; ++m) machines_.push_back(kept_place(is_odd() ? 2 : 1));
        const PlaceId done = place();
        Tokens executions = 0;
        PlaceId stock = 0;
        for (int job = 0; job < shape_.jobs; ++job) {
            if (job == 0 || !is_odd()) stock = place();
            const Tokens count = 1 + below(shape_.executions);
            model_.places[stock].tokens += count;
            executions += count;
            std::vector<Arc> in{{stock, 1}};
            std::vector<Arc> out{{done, 1}};
            if (shape_.lots || below(2) == 0) {
                in.push_back({kept_place(1 + below(shape_.largest_lot)), 1});
                out.push_back(in.back());
            }
            lay(shape_.operations, in, out);
        }
        model_.goal.kind = below(2) == 0 ? Goal::Kind::exactly : Goal::Kind::at_least;
        if (model_.goal.kind == Goal::Kind::at_least) {
            model_.goal.tokens.clear();
            if (executions > 1 && is_odd()) --executions;
        }
        model_.goal.tokens.push_back({done, executions});
        return model_;
    }

private:
    int below(int count) { return static_cast<int>(engine_() % static_cast<std::uint64_t>(count)); }
    bool is_odd() { return shape_.oddities && below(4) == 0; }
    PlaceId place() { return model_.add_place("p" + std::to_string(model_.places.size())); }

    PlaceId kept_place(Tokens tokens) {
        const PlaceId p = place();
        model_.places[p].tokens = tokens;
        model_.goal.tokens.push_back({p, tokens});
        return p;
    }

    void transition(std::vector<Arc> in, std::vector<Arc> out, int delay) {
        Transition made{"t" + std::to_string(model_.transitions.size()),
                        std::move(in),
                        std::move(out),
                        {Law::delay, {static_cast<double>(delay)}}};
        if (is_odd() && below(2) == 0) made.servers = 1;
        model_.add_transition(std::move(made));
    }

    void operation(std::vector<Arc> in, std::vector<Arc> out) {
        const int machine = below(shape_.machines + 1);
        for (int m = machine, end = machine + (is_odd() ? 2 : 1); m < std::min(end, shape_.machines); ++m) {
            in.push_back({machines_[m], 1});
            out.push_back(in.back());
        }
        if (shape_.machines == 0 || below(2) == 0) {
            transition(in, out, below(7));
            return;
        }
        const Arc busy{place(), 1};
        transition(in, {busy}, is_odd() ? 1 : 0);
        transition({busy}, out, below(7));
    }

    void lay(int operations, const std::vector<Arc>& in, const std::vector<Arc>& out) {
        if (operations == 1) {
            operation(in, out);
            if (shape_.flexible && below(2) == 0) operation(in, out);
            return;
        }
        const int first = 1 + below(operations - 1);
        const int kind = shape_.branches ? below(4) : 3;
        if (kind == 0) {
            lay(first, in, out);
            lay(operations - first, in, out);
        } else if (kind == 1) {
            const std::vector<Arc> forked{{place(), 1}, {place(), 1}};
            const std::vector<Arc> joined{{place(), 1}, {place(), 1}};
            transition(in, forked, below(2));
            lay(first, {forked[0]}, {joined[0]});
            lay(operations - first, {forked[1]}, {joined[1]});
            transition(joined, out, below(2));
        } else {
            const Arc between{place(), 1};
            lay(first, in, {between});
            lay(operations - first, {between}, out);
        }
    }

    std::mt19937_64 engine_;
    PlantShape shape_;
    Model model_;
    std::vector<PlaceId> machines_;
};

}  // namespace

Model random_plant(std::uint64_t seed, const PlantShape& shape) {
    return PlantMaker(seed, shape).make();
}

}  // namespace tokenrace::test
