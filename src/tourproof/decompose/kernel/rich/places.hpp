// A place is an event with the pairs that are aboard after it and the number of breaks taken. Labels
// compete only within one. There are far too many to list, so they are found as labels come near.
#pragma once

#include <deque>
#include <string>
#include <unordered_map>

#include "side.hpp"

namespace tourproof::rich {

struct Link {
    int place;
    std::uint16_t event, window;
};

struct Place {
    const Cargo* cargo;
    int cargo_number;
    std::uint16_t event, taken;
    Window times;
    bool has_links = false;
    std::vector<Link> links;
};

class Places {
  public:
    explicit Places(const Side& side) : side_(side) {}

    int size() const { return static_cast<int>(places_.size()); }
    const Place& operator[](int place) const { return places_[place]; }

    int origin(int taken);
    // `work` grows if they have to be found first.
    const std::vector<Link>& links(int place, std::int64_t& work);

    // The number of the cargo that an opposite path holds on the same arc, or -1 if none has come to it.
    int cargo_opposite_to(const Cargo& theirs) const;
    // Or -1.
    int find(int cargo, int event, int taken) const {
        const auto found = place_numbers_.find(key(cargo, event, taken));
        return found == place_numbers_.end() ? -1 : found->second;
    }

    std::int64_t link_count = 0;

  private:
    static Word key(int cargo, int event, int taken) {
        return Word(std::uint32_t(cargo)) << 32 | Word(event) << 16 | taken;
    }

    int number_of(const Cargo& cargo);
    int number_of(int cargo, int event, int taken, Window times);

    const Side& side_;
    std::deque<Cargo> cargoes_;
    std::deque<Place> places_;
    std::unordered_map<std::u16string, int> cargo_numbers_;
    std::unordered_map<Word, int> place_numbers_;
};

}  // namespace tourproof::rich
