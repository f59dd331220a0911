// The fused pass: a block of pixels is read once, goes through every operation in the L1 cache, and is
// written once. Included by one source file for each instruction set.
#pragma once

#include "lanes.h"
#include "operations.h"

namespace orthograde {
namespace {

constexpr int kBlock = 256;
constexpr std::ptrdiff_t kFloat = sizeof(float);
constexpr float kLn2 = 0.693147181f;

struct alignas(64) Block {
    float planes[3][kBlock];
};

inline void run_matrix(const float (&matrix)[3][4], Block& block, int count) {
    Floats m[3][4];
    for (int row = 0; row < 3; ++row)
        for (int column = 0; column < 4; ++column) m[row][column] = splat(matrix[row][column]);
    for (int i = 0; i < count; i += kLanes) {
        const Floats r = load<Floats>(block.planes[0] + i);
        const Floats g = load<Floats>(block.planes[1] + i);
        const Floats b = load<Floats>(block.planes[2] + i);
        for (int c = 0; c < 3; ++c) store(block.planes[c] + i, m[c][3] + m[c][0] * r + m[c][1] * g + m[c][2] * b);
    }
}

// Logarithms and exponentials are separate short loops, so that the CPU overlaps many of them.
template <Kind kind>
inline void run_power(float exponent, float* plane, int count) {
    alignas(64) float logs[kBlock];
    for (int i = 0; i < count; i += kLanes) {
        const Floats x = load<Floats>(plane + i);
        Floats log = log2_of_magnitude(x);
        if (kind == Kind::unshoulder_then_power) log = x > 1.0f ? (x - 1.0f) * (1.0f / kLn2) : log;
        store(logs + i, log * exponent);
    }
    for (int i = 0; i < count; i += kLanes) {
        const Floats x = load<Floats>(plane + i);
        const Floats log = load<Floats>(logs + i);
        Floats y = signed_exp2(log, x);
        if (kind == Kind::power_then_shoulder) y = x > 1.0f ? log * kLn2 + 1.0f : y;
        store(plane + i, y);
    }
}

template <int Depth>
inline Ints find_segment(const CurveTable& curve, Floats x) {
    if constexpr (Depth == 0) {
        return Ints{};
    } else {
        constexpr int nodes = 1 << (Depth - 1);
        const Ints node = find_segment<Depth - 1>(curve, x);
        const Ints left = node + node;
        return x >= look_up<nodes>(curve.splits + nodes, node) ? left + 1 : left;
    }
}

template <int Depth = 0>
inline void run_curve(const CurveTable& __restrict curve, float* __restrict plane, int count) {
    constexpr int segments = 1 << Depth;
    if constexpr (segments < kMaxSegments) {
        if (curve.depth > Depth) return run_curve<Depth + 1>(curve, plane, count);
    }
    for (int i = 0; i < count; i += kLanes) {
        const Floats x = load<Floats>(plane + i);
        const Ints segment = find_segment<Depth>(curve, x);
        store(plane + i, look_up<segments>(curve.slopes, segment) * x + look_up<segments>(curve.intercepts, segment));
    }
}

inline void run(const Operation& operation, Block& block, int count) {
    switch (operation.kind) {
    case Kind::matrix:
        return run_matrix(operation.matrix, block, count);
    case Kind::curve:
        return run_curve(operation.curve, block.planes[operation.channel], count);
    case Kind::power:
        for (float* plane : block.planes) run_power<Kind::power>(operation.exponent, plane, count);
        return;
    case Kind::power_then_shoulder:
        for (float* plane : block.planes) run_power<Kind::power_then_shoulder>(operation.exponent, plane, count);
        return;
    case Kind::unshoulder_then_power:
        for (float* plane : block.planes) run_power<Kind::unshoulder_then_power>(operation.exponent, plane, count);
        return;
    }
}

// Calls `copy` with constant strides for packed RGB and RGBA, which lets the compiler vectorise it.
template <typename Copy>
inline void with_strides(std::ptrdiff_t pixel_stride, std::ptrdiff_t channel_stride, Copy copy) {
    if (channel_stride == kFloat && pixel_stride == 3 * kFloat) copy(3 * kFloat, kFloat);
    else if (channel_stride == kFloat && pixel_stride == 4 * kFloat) copy(4 * kFloat, kFloat);
    else copy(pixel_stride, channel_stride);
}

inline void read_block(SourceRow source, std::ptrdiff_t first, Block& __restrict block, int count) {
    const char* __restrict data = static_cast<const char*>(source.data) + first * source.pixel_stride;
    with_strides(source.pixel_stride, source.channel_stride, [&](std::ptrdiff_t pixel, std::ptrdiff_t channel) {
        for (int i = 0; i < count; ++i)
            for (int c = 0; c < 3; ++c) block.planes[c][i] = load<float>(data + i * pixel + c * channel);
    });
}

inline void write_block(const Block& __restrict block, TargetRow target, std::ptrdiff_t first, int count) {
    char* __restrict data = static_cast<char*>(target.data) + first * target.pixel_stride;
    with_strides(target.pixel_stride, target.channel_stride, [&](std::ptrdiff_t pixel, std::ptrdiff_t channel) {
        for (int i = 0; i < count; ++i)
            for (int c = 0; c < 3; ++c) {
                const float value = block.planes[c][i];
                std::memcpy(data + i * pixel + c * channel, &value, sizeof value);
            }
    });
}

inline bool is_finite(const Block& block, int first, int last) {
    std::int32_t largest = 0;
    for (const float* plane : block.planes)
        for (int i = first; i < last; ++i) {
            const std::int32_t bits = load<std::int32_t>(plane + i) & INT32_MAX;
            largest = bits > largest ? bits : largest;
        }
    return largest < 0x7f800000;
}

// A pixel that is NaN or infinite, or would become so, passes through as it came.
inline void restore_bad_pixels(SourceRow source, std::ptrdiff_t first, Block& block, int count) {
    Block original;
    read_block(source, first, original, count);
    for (int i = 0; i < count; ++i) {
        if (is_finite(original, i, i + 1) && is_finite(block, i, i + 1)) continue;
        for (int c = 0; c < 3; ++c) block.planes[c][i] = original.planes[c][i];
    }
}

// Fetches a part of the next block while the arithmetic runs. All of it at once would stall.
constexpr int kPrefetchParts = 4;
inline void prefetch([[maybe_unused]] SourceRow source, [[maybe_unused]] TargetRow target,
                     [[maybe_unused]] std::ptrdiff_t first) {
#ifdef __GNUC__
    for (std::ptrdiff_t pixel = first; pixel < first + kBlock / kPrefetchParts; pixel += 4) {
        __builtin_prefetch(static_cast<const char*>(source.data) + pixel * source.pixel_stride);
        __builtin_prefetch(static_cast<char*>(target.data) + pixel * target.pixel_stride, 1);
    }
#endif
}

inline void grade_row(const Operation* operations, std::size_t operation_count, SourceRow source, TargetRow target,
                      std::ptrdiff_t pixels) {
    Block block;
    for (std::ptrdiff_t first = 0; first < pixels; first += kBlock) {
        const int count = pixels - first < kBlock ? static_cast<int>(pixels - first) : kBlock;
        if (count < kBlock) block = Block{};  // the last vector reads past the pixels
        read_block(source, first, block, count);
        const bool came_finite = is_finite(block, 0, count);
        const bool more = first + 2 * kBlock <= pixels;
        for (std::size_t i = 0; i < operation_count; ++i) {
            if (more && i < kPrefetchParts) prefetch(source, target, first + kBlock + i * (kBlock / kPrefetchParts));
            run(operations[i], block, count);
        }
        if (!came_finite || !is_finite(block, 0, count)) restore_bad_pixels(source, first, block, count);
        write_block(block, target, first, count);
    }
}

}  // namespace
}  // namespace orthograde
