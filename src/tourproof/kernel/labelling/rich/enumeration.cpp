// Lists elementary paths by their number of visits. A path goes on only if a backward label completes it
// within the gap.
#include <unordered_map>

#include "labelling/rich/labelling.hpp"

namespace tourproof::rich {
namespace {

// The paths with one number of visits.
struct Layer {
    struct Partial {
        const Label* label;
        double duals;  // The part of its cost that is not true.
        Word key;      // A hash of the items.
        Place place;
        int trail;     // Its parent's place in the trail and, once the layer is done, its own.
        int previous;  // The path before it in its chain of the hash table.
        Node node;
        bool is_pinned, is_beaten;
    };

    Arena arena;
    Counted<Partial> paths;
    Counted<Word> sets;  // Of the items of each.
    Counted<int> chains = Counted<int>(64, -1);
};

class Enumeration {
  public:
    Enumeration(const Graph& graph, const PricedGraph& priced, const Shelves& backward, double gap,
                const std::vector<bool>& pinned, const Stop& stop)
        : priced_(priced),
          graph_(woken(graph)),
          steps_(graph_, kForward, priced.cuts.words()),
          places_(priced.places[kForward]),
          backward_(backward),
          gap_(gap),
          pinned_(pinned),
          stop_(stop),
          words_(graph_.rules().items() / 64 + 1),
          scheduler_(graph_) {}

    std::optional<Routes> run(int most_labels, int most_routes, double typical_visits) {
        const Rules& rules = graph_.rules();
        const Node start = static_cast<Node>(rules.nodes() - 2);
        Layer layer;
        trail_.push_back({start, -1});
        for (const Label* label : steps_.origins(layer.arena))
            layer.paths.push_back(
                {label, 0, 0, places_.origin(label->taken), 0, -1, start, pinned_[start], false});
        layer.sets.resize(words_ * layer.paths.size());
        room_ = most_labels;
        double size_before = 1;
        for (int visits = 0; !layer.paths.empty(); ++visits) {
            // Giving up is cheaper the sooner it comes, so guess what the layers up to a typical route hold.
            const double size = layer.paths.size(), growth = size / std::exchange(size_before, size);
            if (visits > 2 && size * growth * (typical_visits - visits) / 2 > room_) return std::nullopt;
            Layer next;
            if (!extend(layer, next) || routes_.size() > most_routes) return std::nullopt;
            layer = std::move(next);
            for (Layer::Partial& each : layer.paths) {
                if (each.is_beaten) continue;
                trail_.push_back({each.node, each.trail});
                each.trail = static_cast<int>(trail_.size()) - 1;
            }
        }
        Counted<int> kept;
        for (int route = 0; route < routes_.size(); ++route)
            if (routes_.costs[route] < kInfinity) kept.push_back(route);
        Routes routes;
        for (int route : kept) routes.add(routes_, route);
        return routes;
    }

    std::int64_t work = 0;

  private:
    using Key = std::basic_string<char, std::char_traits<char>, Counting<char>>;
    using Rival = std::pair<int, int>;  // The best route with a key so far, and its trail.

    struct Step {
        Node node;
        int parent;
    };

    static Graph woken(Graph graph) {
        graph.is_awake.assign(graph.is_awake.size(), true);
        return graph;
    }

    static bool holds(const Word* items, int item) { return items[item / 64] >> item % 64 & 1; }
    const Word* items(const Layer& layer, int index) const {
        return &layer.sets[std::size_t(index) * words_];
    }

    bool extend(const Layer& layer, Layer& next) {
        Counted<int> order;
        for (int index = 0; index < layer.paths.size(); ++index)
            if (!layer.paths[index].is_beaten) order.push_back(index);
        std::ranges::sort(order, {}, [&](int index) {
            return std::tuple{layer.paths[index].place.number, layer.paths[index].label->least, index};
        });
        for (auto first = order.begin(), last = first; first != order.end(); first = last) {
            const Place place = layer.paths[*first].place;
            last = std::find_if(first, order.end(),
                                [&](int index) { return layer.paths[index].place.number != place.number; });
            for (const Link& link : places_.links(place, work)) {
                work += 4;
                if (priced_.price(kForward, place.event, link.to.event) == kInfinity) continue;
                work += 100;
                const Passage passage = priced_.passage(kForward, place, link);
                const Shelf* shelf = priced_.opposite_shelf(kForward, passage, backward_);
                if (!shelf) continue;
                const double room = gap_ - passage.price - steps_.hourly * passage.move.gap -
                                    priced_.reachable(*shelf, 0).cheapest;
                for (auto each = first; each != last && layer.paths[*each].label->least < room; ++each)
                    take(passage, *shelf, layer, *each, next);
                if (room_ < 0) return false;
            }
            if (stop_.is_due()) return false;
        }
        return true;
    }

    void take(const Passage& passage, const Shelf& shelf, const Layer& layer, int index, Layer& next) {
        const Layer::Partial& from = layer.paths[index];
        const int event = passage.to.event, item = steps_.rules.events[event].item;
        const bool is_end = item < 0, is_new = !is_end && !steps_.side.closes_pair(event);
        work += 15;
        if (is_new && holds(items(layer, index), item)) return;
        const PricedGraph::Entry entry = priced_.entry_of(*from.label);
        const int range = is_end ? 0 : priced_.range_after(kForward, passage, entry);
        if (range == priced_.ranges) return;
        const Shelf::Prefix prefix = priced_.reachable(shelf, range);
        if (priced_.estimate(passage, entry) + prefix.cheapest >= gap_) return;
        work += 120;
        Label* label = priced_.cross(steps_, passage, *from.label, draft_);
        if (!label) return;
        const std::vector<int>& neighbours = graph_.neighbours->items[passage.head];
        for (int bit = 0; bit < neighbours.size(); ++bit)
            label->memory |= Memory{holds(items(layer, index), neighbours[bit])} << bit;
        double limit = gap_;
        if (!priced_.completion(steps_, *label, *passage.before, shelf, prefix.count, limit, nullptr, work))
            return;
        if (is_end) return finish(from, items(layer, index));
        work += 250;
        const double penalties = priced_.cuts.visit(steps_.rules.item_of[passage.head], label->states());
        label->base += penalties;
        if (!steps_.visit(*label, *passage.before, *passage.after, passage.to.taken, passage.move.closes))
            return;
        const double dual = passage.price - graph_.weight * steps_.rules.costs(passage.tail, passage.head);
        next.paths.push_back({label, from.duals + dual + penalties, from.key + (is_new ? scramble(item) : 0),
                              passage.to, from.trail, -1, static_cast<Node>(passage.head),
                              from.is_pinned || pinned_[passage.head], false});
        next.sets.insert(next.sets.end(), items(layer, index), items(layer, index) + words_);
        next.sets[next.sets.size() - words_ + item / 64] |= Word{1} << item % 64;
        if (is_beaten_at_once(next, *passage.after)) {
            next.paths.pop_back();
            next.sets.resize(next.sets.size() - words_);
        } else {
            next.paths.back().label = next.arena.keep(*label);
            --room_;
        }
    }

    bool is_beaten_at_once(Layer& layer, const Cargo& cargo) {
        const int newest = static_cast<int>(layer.paths.size()) - 1;
        if (layer.paths[newest].is_pinned) return false;
        const auto chain_of = [&](int index) -> int& {
            const Layer::Partial& path = layer.paths[index];
            return layer.chains[scramble(path.key + path.place.number) & (layer.chains.size() - 1)];
        };
        const auto enter = [&](int index) {
            layer.paths[index].previous = std::exchange(chain_of(index), index);
        };
        if (newest >= layer.chains.size()) {
            layer.chains.assign(4 * std::bit_ceil(std::size_t(newest)), -1);
            for (int index = 0; index < newest; ++index)
                if (!layer.paths[index].is_beaten && !layer.paths[index].is_pinned) enter(index);
        }
        const Layer::Partial& ours = layer.paths[newest];
        for (int other = chain_of(newest); other >= 0; other = layer.paths[other].previous) {
            Layer::Partial& theirs = layer.paths[other];
            work += 10;
            if (theirs.is_beaten || theirs.place.number != ours.place.number ||
                !std::equal(items(layer, other), items(layer, other) + words_, items(layer, newest)))
                continue;
            if (beats(theirs, ours, cargo)) return true;
            theirs.is_beaten = beats(ours, theirs, cargo);
        }
        enter(newest);
        return false;
    }

    bool beats(const Layer::Partial& one, const Layer::Partial& other, const Cargo& cargo) const {
        return is_better(steps_.excess(*one.label, *other.label, cargo) - one.duals + other.duals, one.trail,
                         other.trail);
    }

    // Ties go by the nodes, the last first, and never by duals. Otherwise two branches of the tree could
    // each drop an optimal route for its twin, which only the other branch allows.
    bool is_better(double excess, int ours, int theirs) const {
        constexpr double kEqual = 1e-8;
        if (std::abs(excess) > kEqual) return excess < 0;
        while (ours != theirs && trail_[ours].node == trail_[theirs].node) {
            ours = trail_[ours].parent;
            theirs = trail_[theirs].parent;
        }
        return trail_[ours].node <= trail_[theirs].node;
    }

    void finish(const Layer::Partial& last, const Word* set) {
        std::vector<Node> path = {static_cast<Node>(graph_.rules().nodes() - 1)};
        for (int step = last.trail; step >= 0; step = trail_[step].parent) path.push_back(trail_[step].node);
        std::ranges::reverse(path);
        work += 150 * path.size();
        const double cost = scheduler_.cost(path);
        if (cost == kInfinity) return;
        // A path is listed once, though it may have several labels.
        Key key = last.is_pinned ? Key(reinterpret_cast<const char*>(path.data()), 2 * path.size())
                                 : Key(reinterpret_cast<const char*>(set), 8 * words_);
        key.push_back(last.is_pinned);
        const auto [rival, is_first] = rivals_.try_emplace(std::move(key), routes_.size(), last.trail);
        if (!is_first) {
            auto& [route, trail] = rival->second;
            if (is_better(routes_.costs[route] - cost, trail, last.trail)) return;
            routes_.costs[route] = kInfinity;
            rival->second = {routes_.size(), last.trail};
        }
        routes_.add(graph_.rules().fleet, path, cost);
    }

    const PricedGraph& priced_;
    const Graph graph_;
    const Steps steps_;
    Places& places_;
    const Shelves& backward_;
    const double gap_;
    const std::vector<bool>& pinned_;
    const Stop& stop_;
    const int words_;
    Scheduler scheduler_;
    Draft draft_;
    Counted<Step> trail_;  // All that is kept of earlier layers.
    Routes routes_;        // Those that have been beaten cost infinity.
    std::unordered_map<Key, Rival, std::hash<std::string_view>, std::equal_to<>,
                       Counting<std::pair<const Key, Rival>>>
        rivals_;
    std::int64_t room_ = 0;
};

}  // namespace

std::optional<Routes> Labelling::enumerate(double gap, int most_labels, int most_routes,
                                           double typical_visits, const std::vector<bool>& pinned) {
    Enumeration enumeration(graph_, swept().priced, swept().sweeps[kBackward].shelves, gap, pinned, stop_);
    std::optional<Routes> routes = enumeration.run(most_labels, most_routes, typical_visits);
    work_ += enumeration.work;
    return routes;
}

}  // namespace tourproof::rich
