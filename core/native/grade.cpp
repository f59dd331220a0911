#include "grade.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "dispatch.h"

namespace orthograde {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
// Where a curve magnifies a relative error by more than this, float32 is too coarse. Outputs count as at least kDark.
constexpr double kSteep = 40, kDark = 0.1;

PowerTable power_table(double exponent) {
    PowerTable table{};  // coarse[0] stays 0, so zero and all under 2^-111 give 0
    for (int i = 0; i < 16; ++i) {
        const double stops = exponent * (16 * i - 127);
        if (i > 0) table.coarse[i] = stops > 127 ? kInfinity : stops < -126 ? 0.0f : static_cast<float>(std::exp2(stops));
        table.fine[i] = static_cast<float>(std::exp2(exponent * i));
    }
    // Newton's interpolation of (1 + f)^exponent at Chebyshev points, which include 0 and 1.
    constexpr int last = kPowerTerms - 1;
    double at[kPowerTerms], terms[kPowerTerms];
    for (int i = 0; i <= last; ++i) {
        at[i] = (1 - std::cos(i * std::acos(-1.0) / last)) / 2;
        terms[i] = std::pow(1 + at[i], exponent);
    }
    for (int order = 1; order <= last; ++order)
        for (int i = last; i >= order; --i) terms[i] = (terms[i] - terms[i - 1]) / (at[i] - at[i - order]);
    for (int order = last - 1; order >= 0; --order)
        for (int i = order; i < last; ++i) terms[i] -= at[order] * terms[i + 1];
    for (int i = 0; i <= last; ++i) table.terms[last - i] = static_cast<float>(terms[i]);
    return table;
}

// The index in a CurveTable of the node that is at `position` from the left among `nodes`.
int tree_index(int position, int nodes) {
    int index = 0;
    for (int bit = 1; bit < nodes; bit *= 2) index = 2 * index + (position & bit ? 1 : 0);
    return index;
}

}  // namespace

Operation& Grade::append(Kind kind) {
    Operation& operation = operations_.emplace_back();
    operation.kind = kind;
    return operation;
}

void Grade::add_matrix(const double* matrix, const double* offset) {
    exact_.add_matrix(matrix, offset);
    double before[3][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    if (ends_with_matrix()) {
        for (int row = 0; row < 3; ++row) std::copy_n(last_matrix_[row], 4, before[row]);
    } else {
        append(Kind::matrix);
    }
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 4; ++column) {
            double sum = column == 3 ? offset[row] : 0.0;
            for (int k = 0; k < 3; ++k) sum += matrix[3 * row + k] * before[k][column];
            last_matrix_[row][column] = sum;
            operations_.back().matrix[row][column] = static_cast<float>(sum);
        }
    }
}

void Grade::add_power(double exponent) {
    exact_.add_power(exponent);
    // The polynomial is good to 2e-7 up to an exponent of 4. A steeper power is taken in equal parts.
    const int parts = exponent > 4 ? static_cast<int>(std::ceil(std::log(exponent) / std::log(4.0))) : 1;
    for (int part = 0; part < parts; ++part) append(Kind::power).power = power_table(std::pow(exponent, 1.0 / parts));
}

void Grade::add_shoulder(bool inverse) {
    exact_.add_shoulder(inverse);
    // A plain scale just before it only moves the knee, and can join whatever matrix comes next.
    const double scale = last_matrix_[0][0];
    bool is_scale = ends_with_matrix() && std::abs(scale) > 1e-6 && std::abs(scale) < 1e6;
    for (int row = 0; row < 3; ++row)
        for (int column = 0; column < 4; ++column)
            is_scale = is_scale && last_matrix_[row][column] == (row == column ? scale : 0.0);

    Operation& shoulder = append(inverse ? Kind::inverse_shoulder : Kind::shoulder);
    shoulder.knee = is_scale ? static_cast<float>(1 / scale) : 1.0f;
    if (is_scale) std::swap(shoulder, operations_[operations_.size() - 2]);
}

void Grade::add_curve(int channel, const double* x, const double* y, int knots) {
    const int segments = knots - 1;
    if (channel < 0 || channel > 2 || segments < 1 || segments > kMaxSegments)
        throw std::invalid_argument("a curve needs a channel from 0 to 2, and 2 to 65 knots");

    CurveTable curve{};
    while ((1 << curve.depth) < segments) ++curve.depth;
    const int leaves = 1 << curve.depth;
    for (int leaf = 0; leaf < leaves; ++leaf) {
        const int i = std::min(leaf, segments - 1);
        if (!(x[i + 1] > x[i])) throw std::invalid_argument("a curve's x values must rise");
        const double slope = (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        // Anchored at the end nearer to zero, so that a curve through the origin keeps black exact.
        const int anchor = x[i + 1] <= 0 ? i + 1 : i;
        curve.slopes[tree_index(leaf, leaves)] = static_cast<float>(slope);
        curve.intercepts[tree_index(leaf, leaves)] = static_cast<float>(y[anchor] - slope * x[anchor]);
    }
    for (int nodes = 1; nodes < leaves; nodes *= 2) {
        for (int node = 0; node < nodes; ++node) {
            const int knot = (2 * node + 1) * leaves / (2 * nodes);
            curve.splits[nodes + tree_index(node, nodes)] = knot < segments ? static_cast<float>(x[knot]) : kInfinity;
        }
    }
    exact_.add_curve(channel, x, y, knots);
    add_steep_spans(channel, x, y, segments);
    Operation& operation = append(Kind::curve);
    operation.channel = channel;
    operation.curve = curve;
}

void Grade::add_steep_spans(int channel, const double* x, const double* y, int segments) {
    for (int i = 0; i < segments; ++i) {
        const double slope = (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        if (slope <= 0) continue;
        // A segment magnifies most where its output is nearest to zero, and kSteep times no further off than `reach`.
        double worst = x[i] - y[i] / slope;
        if (i > 0) worst = std::max(worst, x[i]);
        if (i < segments - 1) worst = std::min(worst, x[i + 1]);
        const double reach = std::abs(worst) / kSteep;
        if (slope * reach <= std::max(std::abs(y[i] + slope * (worst - x[i])), kDark)) continue;

        const auto low = static_cast<float>(worst - reach), high = static_cast<float>(worst + reach);
        const bool follows_one = !operations_.empty() && operations_.back().kind == Kind::steep_span;
        if (!follows_one || operations_.back().span[1] < low) append(Kind::steep_span).span[0] = low;
        operations_.back().channel = channel;
        operations_.back().span[1] = high;
    }
}

void Grade::apply(SourceRow source, TargetRow target, std::ptrdiff_t pixels) const {
    RowFunction* grade_row = grade_row_baseline;
#ifdef ORTHOGRADE_X86_DISPATCH
    if (instruction_set() == InstructionSet::avx2) grade_row = grade_row_avx2;
    if (instruction_set() == InstructionSet::avx512) grade_row = grade_row_avx512;
#endif
    grade_row(operations_.data(), operations_.size(), exact_, source, target, pixels);
}

}  // namespace orthograde
