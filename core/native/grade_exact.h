// A look's steps in double precision, one pixel at a time, for the few pixels on a very steep part of a curve.
#pragma once

#include <array>
#include <functional>
#include <vector>

namespace orthograde {

// The steps are as in Grade, which checks them.
class ExactGrade {
public:
    using Colour = std::array<double, 3>;

    void add_matrix(const double* matrix, const double* offset);
    void add_power(double exponent);
    void add_shoulder(bool inverse);
    void add_curve(int channel, const double* x, const double* y, int knots);

    Colour operator()(Colour colour) const;

private:
    std::vector<std::function<void(Colour&)>> steps_;
};

}  // namespace orthograde
