// The diffusion's vector loops, as plain data and function pointers for the reason given in operations.h.
// Inside the diffusion every pixel is four packed floats.
#pragma once

#include <cstddef>

#include "operations.h"

namespace orthograde {

constexpr int kChannels = 4;

struct DiffuseLoops {
    // A missing alpha becomes 0. Returns whether every value is finite.
    bool (*read)(SourceRow source, int channels, float* out, int pixels);
    void (*write)(const float* row, TargetRow target, int channels, int pixels);
    // out = the sum over t of weights[t] * (first + t * step), where `step` counts floats.
    void (*filter)(const float* first, std::ptrdiff_t step, const float* weights, int taps, float* out, int pixels);
    // out += the same sum, times a gain for each channel.
    void (*add_filtered)(const float* first, std::ptrdiff_t step, const float* weights, int taps,
                         const float* gains, float* out, int pixels);
    // Pixel i is the sum of `taps` pixels from firsts[i] - origin, times the weights from i * taps.
    void (*resample)(const float* row, int origin, const int* firsts, const float* weights, int taps, float* out,
                     int pixels);
};

extern const DiffuseLoops diffuse_loops_baseline, diffuse_loops_avx2, diffuse_loops_avx512;

}  // namespace orthograde
