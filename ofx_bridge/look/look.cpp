#include "look/look.h"

#include <cmath>

namespace orthograde::ofx {
namespace {

bool on_diagonal(int index) { return index % 4 == 0; }

bool is_plain_gains(const Matrix& matrix) {
    for (int i = 0; i < 9; ++i)
        if (on_diagonal(i) ? matrix.rows[i] <= 0 : matrix.rows[i] != 0) return false;
    return matrix.offset == std::array<double, 3>{};
}

void add(Grade& grade, Matrix matrix, double mix) {
    if (matrix.fitted && mix < 1) {
        const bool in_stops = is_plain_gains(matrix);
        for (int i = 0; i < 9; ++i) {
            double& entry = matrix.rows[i];
            entry = in_stops && on_diagonal(i) ? std::pow(entry, mix) : mix * entry + (1 - mix) * on_diagonal(i);
        }
        for (double& offset : matrix.offset) offset *= mix;
    }
    grade.add_matrix(matrix.rows.data(), matrix.offset.data());
}

void add(Grade& grade, Power power, double) { grade.add_power(power.exponent); }

void add(Grade& grade, Shoulder shoulder, double) { grade.add_shoulder(shoulder.inverse); }

void add(Grade& grade, Curve curve, double mix) {
    const int knots = static_cast<int>(curve.x.size());
    if (curve.fitted)
        for (int i = 0; i < knots; ++i) curve.y[i] = mix * curve.y[i] + (1 - mix) * curve.x[i];
    grade.add_curve(curve.channel, curve.x.data(), curve.y.data(), knots);
}

}  // namespace

void Look::add_steps(Grade& grade, double mix) const {
    if (!grades(mix)) return;
    for (const Step& step : steps) std::visit([&](const auto& each) { add(grade, each, mix); }, step);
}

std::vector<Gaussian> Look::faded_diffusion(double amount) const {
    std::vector<Gaussian> faded = diffusion;
    for (Gaussian& gaussian : faded)
        for (double& weight : gaussian.weights) weight *= amount;
    return faded;
}

}  // namespace orthograde::ofx
