// The plain data that the vector loops run on. No templates or inline functions belong here: the linker
// could pick a copy that was built for a wider instruction set than the CPU has.
#pragma once

#include <cstddef>

namespace orthograde {

constexpr int kMaxSegments = 64;

// A run of float RGB pixels. Strides are in bytes, and may be negative or unaligned.
struct SourceRow {
    const void* data;
    std::ptrdiff_t pixel_stride, channel_stride;
};

struct TargetRow {
    void* data;
    std::ptrdiff_t pixel_stride, channel_stride;
    // Only for packed RGBA on both sides. Alpha is then copied too, which is quicker than skipping it,
    // and any alpha other than 1 clears this flag.
    bool* opaque = nullptr;
};

// A piecewise-linear curve as a search tree of 2^depth segments. Bit k of a node's or a segment's index is
// the turn taken at level k, so a search only ever sets bits.
struct CurveTable {
    int depth;
    float splits[kMaxSegments];  // level k starts at index 2^k
    float slopes[kMaxSegments];
    float intercepts[kMaxSegments];
};

// x^e as 2^(e * exponent bits), from a table for each half of those bits, times a polynomial of the mantissa.
constexpr int kPowerTerms = 7;
struct PowerTable {
    float coarse[16];
    float fine[16];
    float terms[kPowerTerms];  // in mantissa - 1, highest first
};

// steep_span changes nothing: it picks the pixels whose `channel` is in `span`, to be graded again exactly.
enum class Kind { matrix, curve, power, shoulder, inverse_shoulder, steep_span };

struct Operation {
    Kind kind;
    float matrix[3][4];  // the last column is the offset
    PowerTable power;
    float knee;  // a shoulder bends values beyond this, which may be negative
    int channel;
    CurveTable curve;
    float span[2];
};

class ExactGrade;
void grade_exactly(const ExactGrade& exact, float (&rgb)[3]);

using RowFunction = void(const Operation* operations, std::size_t count, const ExactGrade& exact, SourceRow source,
                         TargetRow target, std::ptrdiff_t pixels);
RowFunction grade_row_baseline, grade_row_avx2, grade_row_avx512;

}  // namespace orthograde
