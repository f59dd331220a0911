#include "grade_exact.h"

#include <algorithm>
#include <cmath>

#include "operations.h"

namespace orthograde {

using Numbers = std::vector<double>;

void ExactGrade::add_matrix(const double* matrix, const double* offset) {
    steps_.push_back([m = Numbers(matrix, matrix + 9), shift = Numbers(offset, offset + 3)](Colour& colour) {
        const auto [r, g, b] = colour;
        for (int c = 0; c < 3; ++c) colour[c] = m[3 * c] * r + m[3 * c + 1] * g + m[3 * c + 2] * b + shift[c];
    });
}

void ExactGrade::add_power(double exponent) {
    steps_.push_back([exponent](Colour& colour) {
        for (double& value : colour) value = std::copysign(std::pow(std::abs(value), exponent), value);
    });
}

void ExactGrade::add_shoulder(bool inverse) {
    steps_.push_back([inverse](Colour& colour) {
        for (double& value : colour)
            if (value > 1) value = inverse ? std::exp(value - 1) : 1 + std::log(value);
    });
}

void ExactGrade::add_curve(int channel, const double* x, const double* y, int knots) {
    steps_.push_back([channel, xs = Numbers(x, x + knots), ys = Numbers(y, y + knots)](Colour& colour) {
        double& value = colour[channel];
        const auto i = std::upper_bound(xs.begin() + 1, xs.end() - 1, value) - xs.begin() - 1;
        value = ys[i] + (value - xs[i]) * (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]);
    });
}

ExactGrade::Colour ExactGrade::operator()(Colour colour) const {
    for (const auto& step : steps_) step(colour);
    return colour;
}

void grade_exactly(const ExactGrade& exact, float (&rgb)[3]) {
    const ExactGrade::Colour graded = exact({rgb[0], rgb[1], rgb[2]});
    for (int c = 0; c < 3; ++c) rgb[c] = static_cast<float>(graded[c]);
}

}  // namespace orthograde
