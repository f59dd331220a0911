// The bodies of DiffuseLoops. Included by one source file for each instruction set.
#pragma once

#include "diffuse_rows.h"
#include "lanes.h"

namespace orthograde {
namespace {

constexpr std::ptrdiff_t kFloat = sizeof(float);
// Independent sums in flight, which hide the latency of each addition.
constexpr int kChains = 8;

#if defined(__GNUC__) || defined(__clang__)
using Quad = float __attribute__((vector_size(4 * kChannels)));
#else
using Quad = float;
#endif
constexpr int kQuadLanes = sizeof(Quad) / sizeof(float);

inline bool all_finite(const float* values, int count) {
    std::int32_t largest = 0;
    for (int i = 0; i < count; ++i) {
        const std::int32_t bits = load<std::int32_t>(values + i) & INT32_MAX;
        largest = bits > largest ? bits : largest;
    }
    return largest < 0x7f800000;
}

inline bool read_row(SourceRow source, int channels, float* __restrict out, int pixels) {
    const char* __restrict data = static_cast<const char*>(source.data);
    const bool packed = source.channel_stride == kFloat && source.pixel_stride == channels * kFloat;
    if (packed && channels == kChannels) {
        std::memcpy(out, data, pixels * kChannels * kFloat);
    } else if (packed) {
        for (int i = 0; i < pixels; ++i) {
            std::memcpy(out + i * kChannels, data + i * 3 * kFloat, 3 * kFloat);
            out[i * kChannels + 3] = 0.0f;
        }
    } else {
        for (int i = 0; i < pixels; ++i)
            for (int c = 0; c < kChannels; ++c)
                out[i * kChannels + c] =
                    c < channels ? load<float>(data + i * source.pixel_stride + c * source.channel_stride) : 0.0f;
    }
    return all_finite(out, pixels * kChannels);
}

inline void write_row(const float* __restrict row, TargetRow target, int channels, int pixels) {
    char* __restrict data = static_cast<char*>(target.data);
    const bool packed = target.channel_stride == kFloat && target.pixel_stride == channels * kFloat;
    if (packed && channels == kChannels) {
        std::memcpy(data, row, pixels * kChannels * kFloat);
    } else if (packed) {
        for (int i = 0; i < pixels; ++i) std::memcpy(data + i * 3 * kFloat, row + i * kChannels, 3 * kFloat);
    } else {
        for (int i = 0; i < pixels; ++i)
            for (int c = 0; c < channels; ++c)
                std::memcpy(data + i * target.pixel_stride + c * target.channel_stride, row + i * kChannels + c,
                            kFloat);
    }
}

// Filters `Count` vectors from float `at` onwards for as long as they fit, and returns where it stopped.
// `gains` repeats the channels' gains; without it the sums replace `out`.
template <typename Vector, int Count>
inline int filter_vectors(const float* first, std::ptrdiff_t step, const float* weights, int taps,
                          const float* gains, float* out, int at, int end) {
    constexpr int lanes = sizeof(Vector) / sizeof(float);
    for (; at + Count * lanes <= end; at += Count * lanes) {
        Vector sums[Count] = {};
        for (int t = 0; t < taps; ++t)
            for (int v = 0; v < Count; ++v) sums[v] += weights[t] * load<Vector>(first + t * step + at + v * lanes);
        for (int v = 0; v < Count; ++v) {
            float* place = out + at + v * lanes;
            Vector value = sums[v];
            if (gains) value = load<Vector>(place) + value * load<Vector>(gains + (place - out) % kChannels);
            std::memcpy(place, &value, sizeof value);
        }
    }
    return at;
}

inline void filter_floats(const float* first, std::ptrdiff_t step, const float* weights, int taps,
                          const float* gains, float* out, int end) {
    int at = filter_vectors<Floats, kChains>(first, step, weights, taps, gains, out, 0, end);
    at = filter_vectors<Floats, 1>(first, step, weights, taps, gains, out, at, end);
    filter_vectors<Quad, 1>(first, step, weights, taps, gains, out, at, end);
}

inline void filter_row(const float* first, std::ptrdiff_t step, const float* weights, int taps, float* out,
                       int pixels) {
    filter_floats(first, step, weights, taps, nullptr, out, pixels * kChannels);
}

inline void add_filtered_row(const float* first, std::ptrdiff_t step, const float* weights, int taps,
                             const float* gains, float* out, int pixels) {
    float repeated[kLanes + kChannels];
    for (int i = 0; i < kLanes + kChannels; ++i) repeated[i] = gains[i % kChannels];
    filter_floats(first, step, weights, taps, repeated, out, pixels * kChannels);
}

// Resamples `Count` pixels at a time from pixel `at` for as long as they fit, and returns where it stopped.
template <int Count>
inline int resample_pixels(const float* row, int origin, const int* firsts, const float* weights, int taps,
                           float* out, int at, int end) {
    for (; at + Count <= end; at += Count)
        for (int c = 0; c < kChannels; c += kQuadLanes) {
            Quad sums[Count] = {};
            const float* inputs[Count];
            for (int i = 0; i < Count; ++i) inputs[i] = row + (firsts[at + i] - origin) * kChannels + c;
            for (int t = 0; t < taps; ++t)
                for (int i = 0; i < Count; ++i)
                    sums[i] += weights[(at + i) * taps + t] * load<Quad>(inputs[i] + t * kChannels);
            for (int i = 0; i < Count; ++i) std::memcpy(out + (at + i) * kChannels + c, &sums[i], sizeof(Quad));
        }
    return at;
}

inline void resample_row(const float* row, int origin, const int* firsts, const float* weights, int taps,
                         float* out, int pixels) {
    const int at = resample_pixels<4>(row, origin, firsts, weights, taps, out, 0, pixels);
    resample_pixels<1>(row, origin, firsts, weights, taps, out, at, pixels);
}

constexpr DiffuseLoops kDiffuseLoops{read_row, write_row, filter_row, add_filtered_row, resample_row};

}  // namespace
}  // namespace orthograde
