// Lets a long computation call back into Python, for progress and cancellation.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace fewsteps::inline FEWSTEPS_MODULE {

// Calls back about every 20 ms. The callback may throw to abandon the computation.
class ProgressMeter {
public:
    explicit ProgressMeter(std::function<void()> callback) : callback_(std::move(callback)) {}

    // `words` is the work done since the last call, in 64-bit words read. It keeps the clock from
    // being read too often.
    void tick(size_t words) {
        if ((work_ += words) - clocked_work_ < (1 << 20)) return;
        clocked_work_ = work_;
        const auto now = std::chrono::steady_clock::now();
        if (now - last_ < std::chrono::milliseconds(20)) return;
        last_ = now;
        callback_();
    }

    // All the words so far. Unlike the time, this is the same on every machine.
    uint64_t work() const { return work_; }

private:
    std::function<void()> callback_;
    uint64_t work_ = 0, clocked_work_ = 0;
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
