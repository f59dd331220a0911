// The fused pass: a block of pixels is read once, goes through every operation in the L1 cache, and is
// written once. Included by one source file for each instruction set.
#pragma once

#include "grade_block.h"

namespace orthograde {
namespace {

constexpr float kLn2 = 0.693147181f;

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

inline bool mark_span(const Operation& operation, const Block& block, int count, bool* __restrict marks) {
    int found = 0;
    for (int i = 0; i < count; ++i) {
        const float x = block.planes[operation.channel][i];
        const bool inside = (x >= operation.span[0]) & (x <= operation.span[1]);
        marks[i] |= inside;
        found |= inside;
    }
    return found;
}

inline void regrade_marked(const ExactGrade& exact, const bool* marks, SourceRow source, std::ptrdiff_t first,
                           Block& block, int count) {
    Block original;
    read_block(source, first, original, count);
    for (int i = 0; i < count; ++i) {
        if (!marks[i]) continue;
        float rgb[3] = {original.planes[0][i], original.planes[1][i], original.planes[2][i]};
        grade_exactly(exact, rgb);
        for (int c = 0; c < 3; ++c) block.planes[c][i] = rgb[c];
    }
}

inline void grade_row(const Operation* operations, std::size_t operation_count, const ExactGrade& exact,
                      SourceRow source, TargetRow target, std::ptrdiff_t pixels) {
    const bool stream = can_stream(source, target);
    Block block;
    for (std::ptrdiff_t first = 0; first < pixels; first += kBlock) {
        const int count = pixels - first < kBlock ? static_cast<int>(pixels - first) : kBlock;
        if (count < kBlock) block = Block{};  // the last vector reads past the pixels
        if (!target.opaque) read_block(source, first, block, count);
        else if (!read_with_alpha(source, first, block, count)) *target.opaque = false;
        const bool came_finite = is_finite(block, 0, count);
        const bool more = count == kBlock;
        bool steep[kBlock] = {}, any_steep = false;
        for (std::size_t i = 0; i < operation_count; ++i) {
            if (more && i < kPrefetchParts) prefetch(source, target, first + kBlock + i * (kBlock / kPrefetchParts));
            if (operations[i].kind == Kind::steep_span) any_steep |= mark_span(operations[i], block, count, steep);
            else run(operations[i], block, count);
        }
        if (any_steep) regrade_marked(exact, steep, source, first, block, count);
        if (!came_finite || !is_finite(block, 0, count)) restore_bad_pixels(source, first, block, count);
        if (target.opaque) write_with_alpha(block, stream, static_cast<char*>(target.data) + first * 4 * kFloat, count);
        else write_block(block, target, first, count);
    }
#ifdef __AVX2__
    if (stream) _mm_sfence();
#endif
}

}  // namespace
}  // namespace orthograde
