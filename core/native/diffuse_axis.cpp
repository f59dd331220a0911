#include "diffuse_axis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace orthograde {
namespace {

// A blur spans at least this many cells of its level.
constexpr double kLeastCells = 2.0;
// Where kernels end, in sigmas. A blur is then down to 3e-7, so that no highlight shows its square outline.
constexpr double kBlurReach = 5.5;

double level_variance(int level, Quality quality) {
    return level ? std::pow(std::ldexp(quality.level_sigma, level), 2) : 0.0;
}

// The sigma, in pixels, that leads from the level below to this one.
double step_sigma(int level, Quality quality) {
    return std::sqrt(level_variance(level, quality) - level_variance(level - 1, quality));
}

double bell(double sigmas) { return std::exp(-0.5 * sigmas * sigmas); }

void write_normalised(const std::vector<double>& weights, float* out) {
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double weight : weights) *out++ = static_cast<float>(weight / total);
}

}  // namespace

int mirrored(long long position, int count) {
    if (position >= 0 && position < count) return static_cast<int>(position);
    const long long period = 2LL * count, phase = (position % period + period) % period;
    return static_cast<int>(phase < count ? phase : period - 1 - phase);
}

int level_for(double sigma) { return sigma < 2 * kLeastCells ? 0 : std::ilogb(sigma / kLeastCells); }

double reach_of(double sigma, int level, Quality quality) {
    double reach = kBlurReach * sigma + std::ldexp(0.5, level);
    for (int step = 1; step <= level; ++step) reach += 2 * quality.resampling_reach * step_sigma(step, quality);
    return reach;
}

Span Resampling::input_for(Span part) const {
    const auto first = firsts.begin() + (part.begin - output.begin);
    const auto [lowest, highest] = std::minmax_element(first, first + part.size());
    return {*lowest, *highest + taps};
}

int Axis::cells(int level) const { return static_cast<int>(std::ceil(std::ldexp(pixels_, -level))); }

std::vector<float> Axis::blur(double sigma, int level) const {
    const int count = cells(level);
    // Beyond this the mirrored picture is blurred flat, and a wider kernel would only take longer.
    const double flat = 2.0 * count;
    const double variance = sigma * sigma - 2 * level_variance(level, quality_);
    const double rest = std::min(std::sqrt(variance) / cell_size(level), flat);
    const auto reach = static_cast<long long>(kBlurReach * std::min(sigma / cell_size(level), flat) + 0.5);
    if (reach == 0) return {1.0f};

    // The mirrored picture repeats every 2 * count cells, so a longer kernel wraps round.
    const long long radius = std::min<long long>(reach, count), period = 2LL * count;
    std::vector<double> weights(2 * radius + 1);
    for (long long offset = -reach; offset <= reach; ++offset)
        weights[((offset + radius) % period + period) % period] += bell(offset / rest);
    std::vector<float> kernel(weights.size());
    write_normalised(weights, kernel.data());
    return kernel;
}

Resampling Axis::resampling(int from_level, int to_level, Span output) const {
    const int count = cells(from_level);
    if (count == 1) return {output, 1, std::vector<int>(output.size(), 0), std::vector<float>(output.size(), 1.0f)};

    const double sigma = step_sigma(std::max(from_level, to_level), quality_) / cell_size(from_level);
    const double scale = cell_size(to_level) / cell_size(from_level), reach = quality_.resampling_reach * sigma;
    const int taps = std::min(static_cast<int>(2 * reach) + 1, count);
    Resampling result{output, taps, {}, std::vector<float>(static_cast<std::size_t>(output.size()) * taps)};
    std::vector<double> weights(taps);
    for (int i = 0; i < output.size(); ++i) {
        const double centre = (output.begin + i + 0.5) * scale - 0.5;
        const int lowest = static_cast<int>(std::ceil(centre - reach)), first = std::clamp(lowest, 0, count - taps);
        std::fill(weights.begin(), weights.end(), 0.0);
        for (int cell = lowest; cell <= centre + reach; ++cell)
            weights[std::clamp(mirrored(cell, count) - first, 0, taps - 1)] += bell((cell - centre) / sigma);
        result.firsts.push_back(first);
        write_normalised(weights, &result.weights[static_cast<std::size_t>(i) * taps]);
    }
    return result;
}

}  // namespace orthograde
