#include "places.hpp"

namespace tourproof::rich {

int Places::origin(int taken) {
    const int event = side_.rules.origin(side_.direction);
    return number_of(number_of(side_.empty_cargo()), event, taken, side_.extent(event));
}

const std::vector<Link>& Places::links(int number, std::int64_t& work) {
    Place& place = places_[number];
    if (std::exchange(place.has_links, true)) return place.links;
    const Rules& rules = side_.rules;
    const int origin = rules.origin(side_.direction), terminal = rules.origin(opposite(side_.direction));
    Cargo cargo;
    for (int event = 0; event < rules.events.size(); ++event) {
        const double earliest = place.times.opens + side_.along(rules.clock.gap, place.event, event);
        if (side_.along(rules.costs, place.event, event) == kInfinity ||
            earliest > side_.extent(event).closes)
            continue;
        if (event == terminal && (place.event == origin || !place.cargo->pairs.empty())) continue;
        if (side_.closes_pair(event) && place.cargo->pairs.find(side_.pair_of(event)) == std::u16string::npos)
            continue;
        work += 60 + 10 * place.cargo->pairs.size() * place.cargo->pairs.size();
        if (!side_.handle(event, cargo = *place.cargo)) continue;
        const Window times = side_.times_with(event, cargo);
        for (int taken = place.taken; taken <= side_.break_count(); ++taken) {
            for (int window = 0; window < side_.windows[side_.node(event)].size(); ++window) {
                const Move move = side_.move(place.event, event, place.taken, taken, window);
                const double arrival = std::max({place.times.opens + move.gap, move.opens, times.opens});
                if (place.times.opens > move.leave_by || arrival > std::min(move.closes, times.closes))
                    continue;
                work += 150;
                place.links.push_back({number_of(number_of(cargo), event, taken, times),
                                       static_cast<std::uint16_t>(event),
                                       static_cast<std::uint16_t>(window)});
            }
        }
    }
    work += 5 * rules.events.size();
    link_count += place.links.size();
    place.links.shrink_to_fit();
    return place.links;
}

int Places::cargo_opposite_to(const Cargo& theirs) const {
    const std::u16string& pairs = theirs.pairs;
    // The first to be picked up is the first to be delivered, and so the last that a backward path meets.
    const auto found = side_.rules.unloading == Unloading::kFirstInFirstOut
                           ? cargo_numbers_.find({pairs.rbegin(), pairs.rend()})
                           : cargo_numbers_.find(pairs);
    return found == cargo_numbers_.end() ? -1 : found->second;
}

int Places::number_of(const Cargo& cargo) {
    const auto [entry, is_new] = cargo_numbers_.try_emplace(cargo.pairs, cargoes_.size());
    if (is_new) cargoes_.push_back(cargo);
    return entry->second;
}

int Places::number_of(int cargo, int event, int taken, Window times) {
    const auto [entry, is_new] = place_numbers_.try_emplace(key(cargo, event, taken), places_.size());
    if (is_new)
        places_.push_back({&cargoes_[cargo],
                           cargo,
                           static_cast<std::uint16_t>(event),
                           static_cast<std::uint16_t>(taken),
                           times,
                           false,
                           {}});
    return entry->second;
}

}  // namespace tourproof::rich
