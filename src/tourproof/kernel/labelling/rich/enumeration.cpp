// Lists elementary paths by their number of visits. A path goes on only if a backward label completes it
// within the gap.
#include <string_view>
#include <unordered_map>

#include "labelling/rich/labelling.hpp"
#include "labelling/trail.hpp"

namespace tourproof::rich {
namespace {

// The paths with one number of visits.
struct Layer {
    struct Partial {
        const Label* label;
        double duals;  // The part of its cost that is not true.
        Word key;      // A hash of the requests.
        LabelState state;
        int trail;     // Its parent's place in the trail and, once the layer is done, its own.
        int previous;  // The path before it in its chain of the hash table.
        Node node;
        bool is_pinned, is_beaten;
    };

    Arena arena;
    Counted<Partial> paths;
    Counted<Word> sets;  // Of the requests of each.
    Counted<int> chains = Counted<int>(64, -1);
};

class Enumeration {
  public:
    Enumeration(const Graph& graph, const PricedGraph& priced, const Buckets& backward, double gap,
                const std::vector<bool>& pinned, const Deadline& deadline)
        : priced_(priced),
          graph_(all_active(graph)),
          steps_(graph_, kForward, priced.cuts.words()),
          label_states_(priced.label_states[kForward]),
          backward_(backward),
          gap_(gap),
          pinned_(pinned),
          deadline_(deadline),
          words_(graph_.rules().requests() / 64 + 1),
          scheduler_(graph_) {}

    std::optional<Routes> run(int most_labels, int most_routes, double typical_visits) {
        const Rules& rules = graph_.rules();
        const Node start = static_cast<Node>(rules.nodes() - 2);
        Layer layer;
        trail_.add(start, -1);
        for (const Label* label : steps_.origins(layer.arena))
            layer.paths.push_back(
                {label, 0, 0, label_states_.origin(label->taken), 0, -1, start, pinned_[start], false});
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
            for (Layer::Partial& each : layer.paths)
                if (!each.is_beaten) each.trail = trail_.add(each.node, each.trail);
        }
        Routes routes;
        for (int route = 0; route < routes_.size(); ++route)
            if (routes_.costs[route] < kInfinity) routes.add(routes_, route);
        return routes;
    }

    std::int64_t work = 0;

  private:
    using Key = std::basic_string<char, std::char_traits<char>, Counting<char>>;
    using Rival = std::pair<int, int>;  // The best route with a key so far, and its trail.

    static Graph all_active(Graph graph) {
        graph.is_active.assign(graph.is_active.size(), true);
        return graph;
    }

    static bool has(const Word* requests, int request) { return requests[request / 64] >> request % 64 & 1; }
    const Word* requests(const Layer& layer, int index) const {
        return &layer.sets[std::size_t(index) * words_];
    }

    bool extend(const Layer& layer, Layer& next) {
        Counted<int> order;
        for (int index = 0; index < layer.paths.size(); ++index)
            if (!layer.paths[index].is_beaten) order.push_back(index);
        std::ranges::sort(order, {}, [&](int index) {
            return std::tuple{layer.paths[index].state.number, layer.paths[index].label->least, index};
        });
        for (auto first = order.begin(), last = first; first != order.end(); first = last) {
            const LabelState state = layer.paths[*first].state;
            last = std::find_if(first, order.end(),
                                [&](int index) { return layer.paths[index].state.number != state.number; });
            for (const Link& link : label_states_.links(state, work)) {
                work += 4;
                if (priced_.price(kForward, state.event, link.to.event) == kInfinity) continue;
                work += 100;
                const Passage passage = priced_.passage(kForward, state, link);
                const Bucket* bucket = priced_.opposite_bucket(kForward, passage, backward_);
                if (!bucket) continue;
                const double room = gap_ - passage.price - steps_.hourly * passage.move.gap -
                                    priced_.reachable(*bucket, 0).cheapest;
                for (auto each = first; each != last && layer.paths[*each].label->least < room; ++each)
                    take(passage, *bucket, layer, *each, next);
                if (room_ < 0) return false;
            }
            if (deadline_.is_due()) return false;
        }
        return true;
    }

    void take(const Passage& passage, const Bucket& bucket, const Layer& layer, int index, Layer& next) {
        const Layer::Partial& from = layer.paths[index];
        const int event = passage.to.event, request = steps_.rules.events[event].request;
        const bool is_end = request < 0, is_new = !is_end && !steps_.side.closes_pair(event);
        work += 15;
        if (is_new && has(requests(layer, index), request)) return;
        const PricedGraph::Entry entry = priced_.entry_of(*from.label);
        const int range = is_end ? 0 : priced_.range_after(kForward, passage, entry);
        if (range == priced_.ranges) return;
        const Bucket::Prefix prefix = priced_.reachable(bucket, range);
        if (priced_.estimate(passage, entry) + prefix.cheapest >= gap_) return;
        work += 120;
        Label* label = priced_.cross(steps_, passage, *from.label, draft_);
        if (!label) return;
        const std::vector<int>& ng_set = graph_.ng_sets->requests[passage.head];
        for (int bit = 0; bit < ng_set.size(); ++bit)
            label->memory |= NgMemory{has(requests(layer, index), ng_set[bit])} << bit;
        double limit = gap_;
        if (!priced_.completion(steps_, *label, *passage.before, bucket, prefix.count, limit, nullptr, work))
            return;
        if (is_end) return finish(from, requests(layer, index));
        work += 250;
        const double penalties = priced_.cuts.visit(steps_.rules.request_of[passage.head], label->states());
        label->base += penalties;
        if (!steps_.visit(*label, *passage.before, *passage.after, passage.to.taken, passage.move.closes))
            return;
        const double dual = passage.price - graph_.weight * steps_.rules.costs(passage.tail, passage.head);
        next.paths.push_back({label, from.duals + dual + penalties,
                              from.key + (is_new ? scramble(request) : 0), passage.to, from.trail, -1,
                              static_cast<Node>(passage.head), from.is_pinned || pinned_[passage.head],
                              false});
        next.sets.insert(next.sets.end(), requests(layer, index), requests(layer, index) + words_);
        next.sets[next.sets.size() - words_ + request / 64] |= Word{1} << request % 64;
        if (is_beaten_at_once(next, *passage.after)) {
            next.paths.pop_back();
            next.sets.resize(next.sets.size() - words_);
        } else {
            next.paths.back().label = next.arena.keep(*label);
            --room_;
        }
    }

    bool is_beaten_at_once(Layer& layer, const OpenRequests& open) {
        const int newest = static_cast<int>(layer.paths.size()) - 1;
        if (layer.paths[newest].is_pinned) return false;
        const auto chain_of = [&](int index) -> int& {
            const Layer::Partial& path = layer.paths[index];
            return layer.chains[scramble(path.key + path.state.number) & (layer.chains.size() - 1)];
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
            if (theirs.is_beaten || theirs.state.number != ours.state.number ||
                !std::equal(requests(layer, other), requests(layer, other) + words_, requests(layer, newest)))
                continue;
            if (beats(theirs, ours, open)) return true;
            theirs.is_beaten = beats(ours, theirs, open);
        }
        enter(newest);
        return false;
    }

    // Dominance, between paths over the same requests in the same label state, of which neither is pinned:
    // the one has every way on that the other has, and its true cost, without duals, ends no higher on any.
    bool beats(const Layer::Partial& one, const Layer::Partial& other, const OpenRequests& open) const {
        return is_better(steps_.excess(*one.label, *other.label, open) - one.duals + other.duals, one.trail,
                         other.trail);
    }

    bool is_better(double excess, int ours, int theirs) const {
        constexpr double kEqual = 1e-8;
        return std::abs(excess) > kEqual ? excess < 0 : trail_.wins_tie(ours, theirs);
    }

    void finish(const Layer::Partial& last, const Word* set) {
        std::vector<Node> path = trail_.path_to(last.trail);
        path.push_back(static_cast<Node>(graph_.rules().nodes() - 1));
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
        routes_.add(graph_.rules().vehicle_type, path, cost);
    }

    const PricedGraph& priced_;
    const Graph graph_;
    const Steps steps_;
    LabelStates& label_states_;
    const Buckets& backward_;
    const double gap_;
    const std::vector<bool>& pinned_;
    const Deadline& deadline_;
    const int words_;
    Scheduler scheduler_;
    Draft draft_;
    Trail trail_;
    Routes routes_;  // Those that have been beaten cost infinity.
    std::unordered_map<Key, Rival, std::hash<std::string_view>, std::equal_to<>,
                       Counting<std::pair<const Key, Rival>>>
        rivals_;
    std::int64_t room_ = 0;
};

}  // namespace

std::optional<Routes> Labelling::enumerate(double gap, int most_labels, int most_routes,
                                           double typical_visits, const std::vector<bool>& pinned) {
    Enumeration enumeration(graph_, completed().priced, completed().passes[kBackward].buckets, gap, pinned,
                            deadline_);
    std::optional<Routes> routes = enumeration.run(most_labels, most_routes, typical_visits);
    work_ += enumeration.work;
    return routes;
}

}  // namespace tourproof::rich
