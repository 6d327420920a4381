// A place is an event with the pairs that are aboard after it and the number of breaks taken. Labels
// compete only within one. There are far too many to list, so they are found as labels come near.
#pragma once

#include "labelling/rich/numbering.hpp"
#include "labelling/rich/side.hpp"

namespace tourproof::rich {

// It is small, and goes wherever it is needed: looking it up would miss the cache.
struct Place {
    int number, cargo;
    std::uint16_t event, taken;
};

struct Link {
    Place to;
    std::int32_t latest;  // Of the event, if all that is aboard is to arrive in time.
    int window;
};

// If the memory runs out, it lacks what it was finding, and stays right in all else.
class Places {
  public:
    Places(const Side& side, Cache& cache) : side_(side), cache_(cache) {}

    int size() const { return static_cast<int>(details_.size()); }
    const Cargo& cargo(int number) const { return cargoes_[number]; }

    Place origin(int taken);
    // `work` grows if they have to be found first. After that, several threads may ask.
    std::span<const Link> links(Place place, std::int64_t& work);

    // The number of the cargo that an opposite path holds on the same arc, or -1 if none has come to it.
    int cargo_opposite_to(const Cargo& theirs) const;
    // Or -1.
    int find(int cargo, int event, int taken) const {
        return place_numbers_.find(key(cargo, event, taken), [](int) { return true; });
    }

    std::int64_t link_count = 0;

  private:
    struct Details {
        double earliest;
        bool has_links = false;
        Counted<Link> links;
    };

    static Word key(int cargo, int event, int taken) { return Word(cargo) << 32 | Word(event) << 16 | taken; }

    template <typename Pairs>
    int find_cargo(const Pairs& pairs) const;
    int number_of(const Cargo& cargo);
    Place place_of(int cargo, int event, int taken, double earliest);

    const Side& side_;
    Cache& cache_;
    Chunked<Cargo> cargoes_;
    Chunked<Details> details_;
    Numbering cargo_numbers_, place_numbers_;
    Counted<Link> found_;
    Cargo handled_;
};

// The places found so far, in each direction.
struct PlaceCache : Cache {
    explicit PlaceCache(const Side* sides) : places{{sides[kForward], *this}, {sides[kBackward], *this}} {}

    Places places[2];
};

}  // namespace tourproof::rich
