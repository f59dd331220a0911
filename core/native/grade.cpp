#include "grade.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "dispatch.h"

namespace orthograde {

Operation& Grade::append(Kind kind) {
    Operation& operation = operations_.emplace_back();
    operation.kind = kind;
    operation.exponent = 1.0f;
    return operation;
}

void Grade::add_matrix(const double* matrix, const double* offset) {
    double before[3][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    if (ends_with(Kind::matrix)) {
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
    Operation& operation = ends_with(Kind::unshoulder_then_power) ? operations_.back() : append(Kind::power);
    operation.exponent *= static_cast<float>(exponent);
}

void Grade::add_shoulder(bool inverse) {
    if (inverse) append(Kind::unshoulder_then_power);
    else if (ends_with(Kind::power)) operations_.back().kind = Kind::power_then_shoulder;
    else append(Kind::power_then_shoulder);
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
        curve.slopes[leaf] = static_cast<float>(slope);
        curve.intercepts[leaf] = static_cast<float>(y[anchor] - slope * x[anchor]);
    }
    for (int nodes = 1; nodes < leaves; nodes *= 2) {
        for (int node = 0; node < nodes; ++node) {
            const int knot = (2 * node + 1) * leaves / (2 * nodes);
            curve.splits[nodes + node] =
                knot < segments ? static_cast<float>(x[knot]) : std::numeric_limits<float>::infinity();
        }
    }
    Operation& operation = append(Kind::curve);
    operation.channel = channel;
    operation.curve = curve;
}

void Grade::apply(SourceRow source, TargetRow target, std::ptrdiff_t pixels) const {
    RowFunction* grade_row = grade_row_baseline;
#ifdef ORTHOGRADE_X86_DISPATCH
    if (instruction_set() == InstructionSet::avx2) grade_row = grade_row_avx2;
    if (instruction_set() == InstructionSet::avx512) grade_row = grade_row_avx512;
#endif
    grade_row(operations_.data(), operations_.size(), source, target, pixels);
}

}  // namespace orthograde
