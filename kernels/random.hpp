// Random numbers that are the same on every platform, which <random>'s distributions are not.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace fewsteps::inline FEWSTEPS_MODULE {

// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
inline uint64_t scramble(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

class Random {
public:
    explicit Random(uint64_t seed) : state_(scramble(seed)) {}

    // For a seed that is itself a hash, and so needs no scrambling.
    static Random from_hash(uint64_t hash) {
        Random random(0);
        random.state_ = hash;
        return random;
    }

    uint64_t bits() { return scramble(state_ += 0x9e3779b97f4a7c15); }

    int below(size_t limit) { return static_cast<int>((bits() >> 32) * limit >> 32); }

    template <class T>
    void shuffle(std::vector<T>& items) {
        for (size_t left = items.size(); left > 1; --left)
            std::swap(items[left - 1], items[below(left)]);
    }

private:
    uint64_t state_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
