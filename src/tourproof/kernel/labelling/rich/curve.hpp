// A label's cost as a function of time: convex, piecewise linear and never rising (Ioachim, Gélinas,
// Soumis and Desrosiers 1998). It carries soft windows, and hourly cost with a free start.
#pragma once

#include "labelling/rich/label.hpp"

namespace tourproof::rich::curve {

inline double at(const Label& label, double time) {
    double cost = label.base;
    for (const Hinge& hinge : std::span(label.hinges(), label.hinge_count))
        cost += hinge.slope * std::max(0.0, hinge.time - time);
    return cost;
}

inline void add(Label& label, Hinge hinge) {
    if (hinge.slope <= 0 || hinge.time <= label.time) return;
    Hinge* hinges = label.hinges();
    int place = label.hinge_count;
    while (place > 0 && hinges[place - 1].time > hinge.time) --place;
    if (place > 0 && hinges[place - 1].time == hinge.time) {
        hinges[place - 1].slope += hinge.slope;
        return;
    }
    for (int k = label.hinge_count++; k > place; --k) hinges[k] = hinges[k - 1];
    hinges[place] = hinge;
}

// The event starts by this time, so being later gains nothing.
inline void cap(Label& label, double latest) {
    double slope = 0;
    for (; label.hinge_count && label.hinges()[label.hinge_count - 1].time > latest; --label.hinge_count) {
        const Hinge& last = label.hinges()[label.hinge_count - 1];
        label.base += last.slope * (last.time - latest);
        slope += last.slope;
    }
    add(label, {latest, slope});
}

// The next event starts at least `gap` later, and not before the label's time, which is set already.
inline void shift(Label& label, double gap) {
    int kept = 0;
    for (Hinge hinge : std::span(label.hinges(), label.hinge_count))
        if ((hinge.time += gap) > label.time) label.hinges()[kept++] = hinge;
    label.hinge_count = static_cast<std::uint16_t>(kept);
}

// Each second after `due` costs the rate, so the event starts no later than the hinges make up for that.
// Returns that time.
inline double charge_lateness(Label& label, double due, double rate) {
    const double first = std::max(due, label.time);
    double settles = first, slope = 0;
    for (int k = label.hinge_count - 1; k >= 0 && label.hinges()[k].time > first && slope < rate; --k)
        if ((slope += label.hinges()[k].slope) >= rate) settles = label.hinges()[k].time;
    cap(label, settles);
    label.base += rate * (settles - due);
    if (settles > first) {
        if ((label.hinges()[label.hinge_count - 1].slope -= rate) <= 0) --label.hinge_count;
        add(label, {first, rate});
    }
    return settles;
}

// The least of the cost plus rate * t.
inline double least(const Label& label, double rate) {
    double time = label.time, slope = 0;
    for (int k = label.hinge_count - 1; k >= 0 && slope < rate; --k)
        if ((slope += label.hinges()[k].slope) >= rate) time = label.hinges()[k].time;
    return rate > 0 ? at(label, time) + rate * time : label.base;
}

// The most by which one label is dearer than the other, at any time of the other's.
inline double excess(const Label& one, const Label& other) {
    double most = one.base - other.base;
    if (!one.hinge_count) return most;
    most = std::max(most, at(one, other.time) - at(other, other.time));
    for (const Hinge& hinge : std::span(other.hinges(), other.hinge_count))
        most = std::max(most, at(one, hinge.time) - at(other, hinge.time));
    return most;
}

// The first t from `first` to `last` with the least sum of one label at t and the opposite at horizon - t.
inline double best_time(const Label& one, const Label& opposite, double horizon, double first, double last) {
    if (!one.hinge_count) return first;
    const auto falls_after = [&](double time) {
        double slope = 0;
        for (const Hinge& hinge : std::span(one.hinges(), one.hinge_count))
            if (hinge.time > time) slope -= hinge.slope;
        const double falling = slope;
        for (const Hinge& hinge : std::span(opposite.hinges(), opposite.hinge_count))
            if (horizon - hinge.time <= time) slope += hinge.slope;
        return slope < 1e-13 * falling;
    };
    if (!falls_after(first)) return first;
    double best = last;
    const auto consider = [&](double time) {
        if (first < time && time < best && !falls_after(time)) best = time;
    };
    for (const Hinge& hinge : std::span(one.hinges(), one.hinge_count)) consider(hinge.time);
    for (const Hinge& hinge : std::span(opposite.hinges(), opposite.hinge_count))
        consider(horizon - hinge.time);
    return best;
}

}  // namespace tourproof::rich::curve
