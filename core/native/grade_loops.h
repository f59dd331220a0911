// The fused pass: a block of pixels is read once, goes through every operation in the L1 cache, and is
// written once. Included by one source file for each instruction set.
#pragma once

#include "lanes.h"
#include "operations.h"

namespace orthograde {
namespace {

constexpr int kBlock = 256;
constexpr std::ptrdiff_t kFloat = sizeof(float);
constexpr std::int32_t kBitsOfOne = 0x3f800000;
constexpr float kLn2 = 0.693147181f;

struct alignas(64) Block {
    float planes[3][kBlock];
    float alpha[kBlock];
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

// The loops below take each step on a few vectors in turn, so that the CPU never waits for one result.
constexpr int kGroup = 4;
constexpr int kGroupLanes = kGroup * kLanes;

inline void run_power(const PowerTable& __restrict power, float* __restrict plane, int count) {
    for (float* group = plane; group < plane + count; group += kGroupLanes) {
        Ints bits[kGroup];
        Floats fraction[kGroup], sum[kGroup];
        for (int k = 0; k < kGroup; ++k) {
            bits[k] = load<Ints>(group + k * kLanes);
            fraction[k] = from_bits((bits[k] & 0x007fffff) | kBitsOfOne) - 1.0f;
            sum[k] = splat(power.terms[0]);
        }
        for (int term = 1; term < kPowerTerms; ++term)
            for (int k = 0; k < kGroup; ++k) sum[k] = sum[k] * fraction[k] + power.terms[term];
        for (int k = 0; k < kGroup; ++k) sum[k] *= look_up<16>(power.fine, bits[k] >> 23);
        for (int k = 0; k < kGroup; ++k) sum[k] *= look_up<16>(power.coarse, bits[k] >> 27);
        for (int k = 0; k < kGroup; ++k) store(group + k * kLanes, with_sign_of(from_bits(bits[k]), sum[k]));
    }
}

// Most of a picture is under the shoulder, where there is nothing to do.
template <bool Inverse>
inline void run_shoulder(float knee, float* plane, int count) {
    // As integers, so that a NaN cannot hide its neighbours. Flipping the knee's sign bit makes it positive.
    const std::int32_t flip = load<std::int32_t>(&knee) & INT32_MIN, limit = load<std::int32_t>(&knee) ^ flip;
    for (float* group = plane; group < plane + count; group += kGroupLanes) {
        Ints largest = load<Ints>(group) ^ flip;
        for (int k = 1; k < kGroup; ++k) {
            const Ints bits = load<Ints>(group + k * kLanes) ^ flip;
            largest = bits > largest ? bits : largest;
        }
        if (!any_above(largest, limit)) continue;
        for (int k = 0; k < kGroup; ++k) {
            const Floats x = load<Floats>(group + k * kLanes), u = x * (1 / knee);
            const Floats bent = Inverse ? signed_exp2((u - 1.0f) * (1 / kLn2), splat(1))
                                        : log2_of_magnitude(u) * kLn2 + 1.0f;
            store(group + k * kLanes, (bits_of(x) ^ flip) > limit ? bent * knee : x);
        }
    }
}

template <int Depth>
inline void find_segments(const CurveTable& curve, const Floats (&x)[kGroup], Ints (&node)[kGroup]) {
    if constexpr (Depth > 0) {
        constexpr int nodes = 1 << (Depth - 1);
        find_segments<Depth - 1>(curve, x, node);
        for (int k = 0; k < kGroup; ++k)
            node[k] = x[k] >= look_up<nodes>(curve.splits + nodes, node[k]) ? node[k] | nodes : node[k];
    }
}

template <int Depth = 0>
inline void run_curve(const CurveTable& __restrict curve, float* __restrict plane, int count) {
    constexpr int segments = 1 << Depth;
    if constexpr (segments < kMaxSegments) {
        if (curve.depth > Depth) return run_curve<Depth + 1>(curve, plane, count);
    }
    for (float* group = plane; group < plane + count; group += kGroupLanes) {
        Floats x[kGroup];
        Ints segment[kGroup] = {};
        for (int k = 0; k < kGroup; ++k) x[k] = load<Floats>(group + k * kLanes);
        find_segments<Depth>(curve, x, segment);
        for (int k = 0; k < kGroup; ++k) {
            const Floats slope = look_up<segments>(curve.slopes, segment[k]);
            store(group + k * kLanes, slope * x[k] + look_up<segments>(curve.intercepts, segment[k]));
        }
    }
}

inline void run(const Operation& operation, Block& block, int count) {
    if (operation.kind == Kind::matrix) return run_matrix(operation.matrix, block, count);
    if (operation.kind == Kind::curve) return run_curve(operation.curve, block.planes[operation.channel], count);
    for (float* plane : block.planes) {
        if (operation.kind == Kind::power) run_power(operation.power, plane, count);
        else if (operation.kind == Kind::shoulder) run_shoulder<false>(operation.knee, plane, count);
        else run_shoulder<true>(operation.knee, plane, count);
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

// Packed RGBA is quicker to move whole than to pick three channels from. Returns whether all alpha is 1.
inline bool read_with_alpha(SourceRow source, std::ptrdiff_t first, Block& __restrict block, int count) {
    const char* __restrict in = static_cast<const char*>(source.data) + first * 4 * kFloat;
    for (int i = 0; i < count; ++i)
        for (int c = 0; c < 4; ++c) (c < 3 ? block.planes[c] : block.alpha)[i] = load<float>(in + (4 * i + c) * kFloat);
    std::int32_t differences = 0;
    for (int i = 0; i < count; ++i) differences |= load<std::int32_t>(block.alpha + i) ^ kBitsOfOne;
    return differences == 0;
}

inline void write_with_alpha(const Block& __restrict block, TargetRow target, std::ptrdiff_t first, int count) {
    char* __restrict out = static_cast<char*>(target.data) + first * 4 * kFloat;
    for (int i = 0; i < count; ++i)
        for (int c = 0; c < 4; ++c) {
            const float value = c < 3 ? block.planes[c][i] : block.alpha[i];
            std::memcpy(out + (4 * i + c) * kFloat, &value, sizeof value);
        }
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
        // Past the row's end is usually the next row. A prefetch cannot fault, but a pointer may not go there.
        const auto at = [pixel](const void* data, std::ptrdiff_t stride) {
            return reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(data) + pixel * stride);
        };
        __builtin_prefetch(at(source.data, source.pixel_stride));
        __builtin_prefetch(at(target.data, target.pixel_stride), 1);
    }
#endif
}

inline void grade_row(const Operation* operations, std::size_t operation_count, SourceRow source, TargetRow target,
                      std::ptrdiff_t pixels) {
    Block block;
    for (std::ptrdiff_t first = 0; first < pixels; first += kBlock) {
        const int count = pixels - first < kBlock ? static_cast<int>(pixels - first) : kBlock;
        if (count < kBlock) block = Block{};  // the last vector reads past the pixels
        if (!target.opaque) read_block(source, first, block, count);
        else if (!read_with_alpha(source, first, block, count)) *target.opaque = false;
        const bool came_finite = is_finite(block, 0, count);
        const bool more = count == kBlock;
        for (std::size_t i = 0; i < operation_count; ++i) {
            if (more && i < kPrefetchParts) prefetch(source, target, first + kBlock + i * (kBlock / kPrefetchParts));
            run(operations[i], block, count);
        }
        if (!came_finite || !is_finite(block, 0, count)) restore_bad_pixels(source, first, block, count);
        if (target.opaque) write_with_alpha(block, target, first, count);
        else write_block(block, target, first, count);
    }
}

}  // namespace
}  // namespace orthograde
