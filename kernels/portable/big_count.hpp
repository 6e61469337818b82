// A count of any size, with just what counting reconstructions needs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace fewsteps {

class BigCount {
public:
    BigCount(uint32_t small = 0) : digits_(small != 0, small) {}

    BigCount& operator+=(const BigCount& other) {
        digits_.resize(std::max(digits_.size(), other.digits_.size()));
        uint32_t carry = 0;
        for (size_t place = 0; place < digits_.size(); ++place) {
            const uint32_t sum = digits_[place] + other.digit(place) + carry;
            carry = sum >= base;
            digits_[place] = sum - carry * base;
        }
        if (carry) digits_.push_back(1);
        return *this;
    }

    BigCount& operator*=(const BigCount& other) {
        if (other.digits_.size() == 1 && other.digits_[0] == 1) return *this;
        std::vector<uint32_t> product(digits_.size() + other.digits_.size());
        for (size_t row = 0; row < digits_.size(); ++row) {
            uint64_t carry = 0;
            for (size_t place = 0; place <= other.digits_.size(); ++place) {
                carry += product[row + place] + uint64_t{digits_[row]} * other.digit(place);
                product[row + place] = carry % base;
                carry /= base;
            }
        }
        while (!product.empty() && !product.back()) product.pop_back();
        digits_ = std::move(product);
        return *this;
    }

    // The ratio, for a count that is no greater than the divisor.
    double operator/(const BigCount& divisor) const {
        const size_t places = divisor.digits_.size();
        return leading(places) / divisor.leading(places);
    }

    std::string decimal() const {
        std::string text = std::to_string(digit(digits_.size() - 1));
        for (size_t place = digits_.size(); place > 1; --place)
            text += std::to_string(base + digits_[place - 2]).substr(1);
        return text;
    }

private:
    static constexpr uint32_t base = 1'000'000'000;

    uint32_t digit(size_t place) const { return place < digits_.size() ? digits_[place] : 0; }

    // The top four of that many digits.
    double leading(size_t places) const {
        double value = 0;
        for (size_t taken = 1; taken <= 4; ++taken) value = value * base + digit(places - taken);
        return value;
    }

    std::vector<uint32_t> digits_;  // The least significant first.
};

}  // namespace fewsteps
