// Lists elementary paths by their number of visits. A path goes on only if a backward label completes it
// within the gap.
#include "labelling/plain/labelling.hpp"
#include "labelling/trail.hpp"
#include "threads.hpp"

namespace tourproof {
namespace {

// The paths that end at one node with one number of visits.
struct Layer {
    struct Details {
        double true_cost;
        Word key;      // A hash of the requests.
        int previous;  // The path before it in its chain of the hash table.
        int trail;     // Its parent's place in the trail and, once the layer is done, its own.
        bool is_beaten;
    };

    Layer(int slots, int words, int set_words) : labels(slots, words), set_words(set_words) {}

    const Word* requests(int index) const { return sets.data() + std::size_t(index) * set_words; }

    Labels labels;
    int set_words;
    Counted<Word> sets;
    Counted<Details> details;
};

class Enumeration {
  public:
    Enumeration(const PricedGraph& priced, const Counted<Store>& backward, double gap,
                const Deadline& deadline)
        : priced_(priced),
          graph_(priced.graph),
          backward_(backward),
          gap_(gap),
          deadline_(deadline),
          empty_(graph_.all_slots, priced.cuts.words(), graph_.requests() / 64 + 1) {}

    std::optional<Routes> run(int most_labels, int most_routes, double typical_visits, int threads) {
        const int start = graph_.origin(kForward), end = graph_.origin(kBackward);
        Routes routes;
        Probe root;
        if (!priced_.begin(kForward, static_cast<int>(graph_.resources.size()), root)) return routes;
        Counted<Layer> layers(graph_.nodes(), empty_);
        layers[start].labels.push(root, root.slots, root.states);
        layers[start].sets.resize(empty_.set_words);
        layers[start].details.push_back({0.0, 0, -1, 0, false});
        trail_.add(start, -1);
        room_ = most_labels;
        double size_before = 1, visits = 0;
        for (std::size_t known = 0; known < trail_.size(); ++visits) {
            // Giving up is cheaper the sooner it comes, so guess what the layers up to a typical route hold.
            const double size = trail_.size() - known, growth = size / std::exchange(size_before, size);
            if (visits > 2 && size * growth * (typical_visits - visits) / 2 > room_) return std::nullopt;
            known = trail_.size();
            Counted<Layer> next(graph_.nodes(), empty_);
            share_out(graph_.nodes(), threads, [&](int node, int) { fill(node, layers, next[node]); });
            if (room_ < 0) return std::nullopt;
            layers = std::move(next);
            for (int node = 0; node < graph_.nodes(); ++node) {
                for (Layer::Details& each : layers[node].details) {
                    if (each.is_beaten) continue;
                    each.trail = trail_.add(node, each.trail);
                    if (node == end)
                        routes.add(graph_.vehicle_type, trail_.path_to(each.trail), each.true_cost);
                }
            }
            if (routes.size() > most_routes) return std::nullopt;
        }
        return routes;
    }

    std::atomic<std::int64_t> work = 0;

  private:
    static bool has(const Word* requests, int request) { return requests[request / 64] >> request % 64 & 1; }

    void fill(int node, const Counted<Layer>& layers, Layer& layer) {
        const int request = graph_.request_of[node];
        const bool is_end = node == graph_.origin(kBackward);
        const Store& store = backward_[node];
        Counted<int> chains(64, -1);
        std::int64_t own_work = 0;
        Probe probe;
        for (const Link& link : priced_.links_into[kForward][node]) {
            const Layer& from = layers[link.from];
            if (from.details.empty()) continue;
            if (room_ < 0 || deadline_.is_due()) {
                room_ = -1;
                break;
            }
            const int before = layer.labels.size();
            for (int index = 0; index < from.labels.size(); ++index) {
                own_work += 6;
                const Amount lead = priced_.arrival(kForward, link, from.labels[index].lead);
                if (lead == kNever ||
                    from.labels[index].cost + link.cost + priced_.reachable(store, lead).cheapest >= gap_)
                    continue;
                if (from.details[index].is_beaten || has(from.requests(index), request)) continue;
                if (!cross(link, from, index, lead, probe)) continue;
                own_work += 40;
                if (double limit = gap_;
                    priced_.completion(probe, request, store, limit, false, own_work) < 0)
                    continue;
                own_work += 100;
                probe.cost += priced_.cuts.visit(request, probe.states);
                const Layer::Details& parent = from.details[index];
                layer.labels.push(probe, probe.slots, probe.states);
                layer.sets.insert(layer.sets.end(), from.requests(index),
                                  from.requests(index) + layer.set_words);
                layer.sets[layer.sets.size() - layer.set_words + request / 64] |= Word{1} << request % 64;
                layer.details.push_back({parent.true_cost + graph_.arcs[link.arc].cost,
                                         parent.key + scramble(request), -1, parent.trail, false});
                compare_newest(layer, chains, is_end);
            }
            room_ -= layer.labels.size() - before;
        }
        work += own_work;
    }

    // With every resource, and with all of the ng-set that the path has visited as its memory.
    bool cross(const Link& link, const Layer& from, int index, Amount lead, Probe& probe) const {
        const int resources = static_cast<int>(graph_.resources.size());
        if (!priced_.extend_resources(kForward, link, resources, from.labels.slots(index), probe.slots))
            return false;
        static_cast<Label&>(probe) = {from.labels[index].cost + link.cost, lead, 0, link.from, index};
        const std::vector<int>& ng_set = graph_.ng_sets[graph_.request_of[link.to]];
        for (int bit = 0; bit < ng_set.size(); ++bit)
            probe.memory |= NgMemory{has(from.requests(index), ng_set[bit])} << bit;
        for (int word = 0; word < priced_.cuts.words(); ++word)
            probe.states[word] = from.labels.states(index)[word] & link.remembered[word];
        return true;
    }

    // Dominance: of two paths over the same requests to the same node, the one of lower true cost beats the
    // other if it uses no more of any resource, relaxed ones included. Duals and cuts play no part, so the
    // cheapest route for each set of requests stays, whatever the master's rows are by then.
    void compare_newest(Layer& layer, Counted<int>& chains, bool is_end) const {
        const int newest = layer.labels.size() - 1;
        const auto chain_of = [&](int index) -> int& {
            return chains[layer.details[index].key & (chains.size() - 1)];
        };
        const auto enter = [&](int index) {
            layer.details[index].previous = std::exchange(chain_of(index), index);
        };
        if (newest == chains.size()) {
            chains.assign(4 * chains.size(), -1);
            for (int index = 0; index < newest; ++index)
                if (!layer.details[index].is_beaten) enter(index);
        }
        for (int other = chain_of(newest); other >= 0; other = layer.details[other].previous) {
            if (layer.details[other].is_beaten ||
                !std::equal(layer.requests(other), layer.requests(other + 1), layer.requests(newest)))
                continue;
            const auto [better, worse] = ranks_before(layer.details[other], layer.details[newest])
                                             ? std::pair{other, newest}
                                             : std::pair{newest, other};
            if (is_end || uses_no_more(layer.labels, better, worse)) layer.details[worse].is_beaten = true;
            if (layer.details[newest].is_beaten) return;
        }
        enter(newest);
    }

    bool uses_no_more(const Labels& labels, int one, int other) const {
        return labels[one].lead <= labels[other].lead &&
               std::equal(labels.slots(one), labels.slots(one + 1), labels.slots(other), std::less_equal{});
    }

    bool ranks_before(const Layer::Details& one, const Layer::Details& other) const {
        if (std::abs(one.true_cost - other.true_cost) > kTie) return one.true_cost < other.true_cost;
        return trail_.wins_tie(one.trail, other.trail);
    }

    const PricedGraph& priced_;
    const Graph& graph_;
    const Counted<Store>& backward_;
    const double gap_;
    const Deadline& deadline_;
    const Layer empty_;
    Trail trail_;
    std::atomic<std::int64_t> room_ = 0;
};

}  // namespace

std::optional<Routes> Labelling::enumerate(double gap, int most_labels, int most_routes,
                                           double typical_visits) {
    Enumeration enumeration(priced_, passes_[kBackward].stores, gap, deadline_);
    std::optional<Routes> routes = enumeration.run(most_labels, most_routes, typical_visits, limits_.threads);
    work_ += enumeration.work;
    return routes;
}

}  // namespace tourproof
