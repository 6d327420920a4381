#include "labelling/rich/places.hpp"

#include <ranges>

namespace tourproof::rich {
namespace {

template <typename Pairs>
Word hash_of(const Pairs& pairs) {
    Word hash = 0;
    for (char16_t pair : pairs) hash = (hash + pair + 1) * 0x9e3779b97f4a7c15;
    return hash;
}

}  // namespace

Place Places::origin(int taken) {
    const Charging charging(cache_);
    const int event = side_.rules.origin(side_.direction);
    return place_of(number_of(side_.empty_cargo()), event, taken, side_.extent(event).opens);
}

std::span<const Link> Places::links(Place place, std::int64_t& work) {
    Details& details = details_[place.number];
    if (details.has_links) return details.links;
    const Charging charging(cache_);
    const Rules& rules = side_.rules;
    const int origin = rules.origin(side_.direction), terminal = rules.origin(opposite(side_.direction));
    const Cargo& aboard = cargoes_[place.cargo];
    found_.clear();
    for (int event = 0; event < rules.events.size(); ++event) {
        if (side_.closes_pair(event) && aboard.pairs.find(side_.pair_of(event)) == aboard.pairs.npos)
            continue;
        const double earliest = details.earliest + side_.along(rules.clock.gap, place.event, event);
        if (side_.along(rules.costs, place.event, event) == kInfinity ||
            earliest > side_.extent(event).closes)
            continue;
        if (event == terminal && (place.event == origin || !aboard.pairs.empty())) continue;
        work += 60 + 5 * aboard.pairs.size() * aboard.pairs.size();
        if (!side_.handle(event, handled_ = aboard)) continue;
        const Window times = side_.times_with(event, handled_);
        for (int taken = place.taken, cargo = -1; taken <= side_.break_count(); ++taken) {
            for (int window = 0; window < side_.windows[side_.node(event)].size(); ++window) {
                const Move move = side_.move(place.event, event, place.taken, taken, window);
                const double arrival = std::max({details.earliest + move.gap, move.opens, times.opens});
                if (details.earliest > move.leave_by || arrival > std::min(move.closes, times.closes))
                    continue;
                work += 150;
                if (cargo < 0) cargo = number_of(handled_);
                found_.push_back({place_of(cargo, event, taken, times.opens),
                                  static_cast<std::int32_t>(times.closes), window});
            }
        }
    }
    work += 5 * rules.events.size();
    details.links = found_;
    details.has_links = true;
    link_count += found_.size();
    return details.links;
}

template <typename Pairs>
int Places::find_cargo(const Pairs& pairs) const {
    return cargo_numbers_.find(hash_of(pairs),
                               [&](int number) { return std::ranges::equal(cargoes_[number].pairs, pairs); });
}

int Places::cargo_opposite_to(const Cargo& theirs) const {
    // The first to be picked up is the first to be delivered, and so the last that a backward path meets.
    return side_.rules.unloading == Unloading::kFirstInFirstOut
               ? find_cargo(std::views::reverse(theirs.pairs))
               : find_cargo(theirs.pairs);
}

int Places::number_of(const Cargo& cargo) {
    if (const int known = find_cargo(cargo.pairs); known >= 0) return known;
    const int number = static_cast<int>(cargoes_.size());
    cargoes_.push_back(cargo);
    cargo_numbers_.add(hash_of(cargo.pairs), number);
    return number;
}

Place Places::place_of(int cargo, int event, int taken, double earliest) {
    int number = find(cargo, event, taken);
    if (number < 0) {
        number = size();
        details_.push_back({earliest, false, {}});
        place_numbers_.add(key(cargo, event, taken), number);
    }
    return {number, cargo, static_cast<std::uint16_t>(event), static_cast<std::uint16_t>(taken)};
}

}  // namespace tourproof::rich
