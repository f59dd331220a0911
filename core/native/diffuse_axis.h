// The one-dimensional weights of the diffusion's pyramid.
//
// Level k has cells of at most 2^k pixels that fit the frame exactly, so every level mirrors at the same
// edges. Levels are shrunk and enlarged with Gaussians, and Gaussians compose exactly: a wide blur is the way
// down, a short blur that makes up the variance, and the way back up.
#pragma once

#include <vector>

namespace orthograde {

struct Span {
    int begin, end;
    int size() const { return end - begin; }
};

// Output i is the sum of `taps` inputs from firsts[i], times the weights from i * taps.
struct Resampling {
    Span output;
    int taps;
    std::vector<int> firsts;
    std::vector<float> weights;

    Span input_for(Span part) const;
};

// A level's own softness in cells, and where resampling ends in sigmas.
struct Quality {
    double level_sigma, resampling_reach;
};
// These alias by under 1e-4 and 1e-7. The second takes up to a third longer.
constexpr Quality kQuick{0.85, 5.0}, kFine{1.15, 6.0};

// The level on which a Gaussian of this many pixels is blurred.
int level_for(double sigma);

// The furthest pixel that can change the result of a Gaussian on that level.
double reach_of(double sigma, int level, Quality quality);

// One direction of a frame. Positions count cells from its first edge.
class Axis {
public:
    Axis(int pixels, Quality quality) : pixels_(pixels), quality_(quality) {}

    int cells(int level) const;
    // An odd number of weights, which leave the given sigma once the result is back on level 0.
    std::vector<float> blur(double sigma, int level) const;
    // Makes the `output` cells of one level from the next level up or down.
    Resampling resampling(int from_level, int to_level, Span output) const;

private:
    double cell_size(int level) const { return static_cast<double>(pixels_) / cells(level); }

    int pixels_;
    Quality quality_;
};

// Folds any position into 0 to count - 1, as in "c b a | a b c | c b a".
int mirrored(long long position, int count);

}  // namespace orthograde
