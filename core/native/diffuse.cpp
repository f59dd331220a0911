#include "diffuse.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <new>
#include <stdexcept>

#include "diffuse_patch.h"

namespace orthograde {
namespace {

constexpr double kLuminance[3] = {0.2126, 0.7152, 0.0722};
constexpr double kLargestSize = 1 << 26;
// A diffusion with less gain than this, at a period of about 4 pixels, leaves no detail.
constexpr double kLeastDetail = 0.01;
// A tile and what it reads stay in the second-level cache.
constexpr int kTileWidth = 256, kTileHeight = 64;

using Gains = std::array<float, kChannels>;

struct Blur {
    std::vector<float> across, down;
    Gains gains;
};

struct Resize {
    Resampling x, y;
    Area input_for(Area part) const { return {x.input_for(part.x), y.input_for(part.y)}; }
};

struct Level {
    int width, height;
    std::vector<Blur> blurs;
    Margin radius;
    Area wanted;  // where the result is needed
    Area needed;  // where the picture is needed
    Resize shrink;   // makes `needed` from the finer level
    Resize enlarge;  // makes `wanted` from the coarser level
};

Gains gains_of(const double (&rgb)[3]) {
    const double alpha = kLuminance[0] * rgb[0] + kLuminance[1] * rgb[1] + kLuminance[2] * rgb[2];
    return {float(rgb[0]), float(rgb[1]), float(rgb[2]), float(alpha)};
}

int radius_of(const std::vector<float>& kernel) { return static_cast<int>(kernel.size() / 2); }
Span grown(Span span, int by) { return {span.begin - by, span.end + by}; }
Span within(Span span, int count) { return {std::max(span.begin, 0), std::min(span.end, count)}; }
Span joined(Span a, Span b) { return {std::min(a.begin, b.begin), std::max(a.end, b.end)}; }

template <typename Data>
Image<Data> from_corner(Image<Data> image, Rect frame) {
    const Rect bounds = image.bounds;
    image.bounds = {bounds.x1 - frame.x1, bounds.y1 - frame.y1, bounds.x2 - frame.x1, bounds.y2 - frame.y1};
    return image;
}

// Any detail that is left hides the quick pyramid's aliasing.
Quality quality_for(const std::vector<Gaussian>& gaussians, double pixels_across) {
    for (int c = 0; c < 3; ++c) {
        double detail = 1;
        for (const Gaussian& gaussian : gaussians)
            detail += gaussian.weights[c] * std::expm1(-std::pow(gaussian.sigma * pixels_across, 2));
        if (std::abs(detail) < kLeastDetail) return kFine;
    }
    return kQuick;
}

// Puts each Gaussian on its level. What the weights leave of 1 is a blur with one tap.
std::vector<Level> share_out(const std::vector<Gaussian>& gaussians, double across, double down, Axis x, Axis y) {
    std::vector<Level> levels(1);
    double sharp[3] = {1, 1, 1};
    for (const Gaussian& gaussian : gaussians) {
        const int k = level_for(gaussian.sigma * std::min(across, down));
        levels.resize(std::max<std::size_t>(levels.size(), k + 1));
        levels[k].blurs.push_back(
            {x.blur(gaussian.sigma * across, k), y.blur(gaussian.sigma * down, k), gains_of(gaussian.weights)});
        for (int c = 0; c < 3; ++c) sharp[c] -= gaussian.weights[c];
    }
    // Rounding must not turn a mix with nothing sharp into one with a negative weight.
    for (double& weight : sharp) weight = std::abs(weight) < 1e-12 ? 0.0 : weight;
    levels[0].blurs.push_back({{1.0f}, {1.0f}, gains_of(sharp)});
    return levels;
}

// Works out which part of each level the window depends on.
void plan(std::vector<Level>& levels, Axis x, Axis y, Area window) {
    const int top = static_cast<int>(levels.size()) - 1;
    for (int k = 0; k <= top; ++k) {
        Level& level = levels[k];
        level.width = x.cells(k);
        level.height = y.cells(k);
        for (const Blur& blur : level.blurs)
            level.radius = {std::max(level.radius.x, radius_of(blur.across)),
                            std::max(level.radius.y, radius_of(blur.down))};
        level.wanted = k ? levels[k - 1].enlarge.input_for(levels[k - 1].wanted) : window;
        if (k < top) level.enlarge = {x.resampling(k + 1, k, level.wanted.x), y.resampling(k + 1, k, level.wanted.y)};
    }
    for (int k = top; k > 0; --k) {
        Level& level = levels[k];
        level.needed = {within(grown(level.wanted.x, level.radius.x), level.width),
                        within(grown(level.wanted.y, level.radius.y), level.height)};
        if (k < top) {
            const Area above = levels[k + 1].shrink.input_for(levels[k + 1].needed);
            level.needed = {joined(level.needed.x, above.x), joined(level.needed.y, above.y)};
        }
        level.shrink = {x.resampling(k - 1, k, level.needed.x), y.resampling(k - 1, k, level.needed.y)};
    }
}

template <typename Work>
bool for_each_tile(Area area, int width, int height, const RunJobs& run, Work work) {
    const std::ptrdiff_t columns = (area.x.size() + width - 1) / width, rows = (area.y.size() + height - 1) / height;
    std::atomic<bool> out_of_memory{false};
    const bool finished = run(columns * rows, [&](std::ptrdiff_t job) {
        // Down the columns, so that threads seldom wait on the same fresh page.
        const int x = area.x.begin + static_cast<int>(job / rows) * width;
        const int y = area.y.begin + static_cast<int>(job % rows) * height;
        try {
            work(Area{{x, std::min(x + width, area.x.end)}, {y, std::min(y + height, area.y.end)}});
        } catch (const std::exception&) {
            out_of_memory = true;
        }
    });
    if (out_of_memory) throw std::bad_alloc();
    return finished;
}

void resample_across(const Resampling& resampling, const float* row, int origin, Span x, float* out) {
    const std::ptrdiff_t i = x.begin - resampling.output.begin;
    diffuse_loops().resample(row, origin, &resampling.firsts[i], &resampling.weights[i * resampling.taps],
                             resampling.taps, out, x.size());
}

void resample_down(const Resampling& resampling, const Patch& patch, Span x, int y, float* out) {
    const std::ptrdiff_t i = y - resampling.output.begin;
    diffuse_loops().filter(patch.at(x.begin, resampling.firsts[i]), patch.row_floats(),
                           &resampling.weights[i * resampling.taps], resampling.taps, out, x.size());
}

// Resampling across is the slower direction, so both ways it is done on the coarser level's rows.
void shrink_tile(const Plane& finer, const Resize& resize, Area tile, const Patch& out) {
    const Area input = resize.input_for(tile);
    const Patch patch = finer.gather(input), line({input.x, {0, 1}});
    for (int y = tile.y.begin; y < tile.y.end; ++y) {
        resample_down(resize.y, patch, input.x, y, line.at(input.x.begin, 0));
        resample_across(resize.x, line.at(input.x.begin, 0), input.x.begin, tile.x, out.at(tile.x.begin, y));
    }
}

Patch widened(const Patch& coarser, const Resize& resize, Area tile) {
    const Area input = resize.input_for(tile);
    Patch rows({tile.x, input.y});
    for (int y = input.y.begin; y < input.y.end; ++y)
        resample_across(resize.x, coarser.at(input.x.begin, y), input.x.begin, tile.x, rows.at(tile.x.begin, y));
    return rows;
}

// A level's result is the coarser level's, enlarged, plus its own blurs.
void compose_tile(const Level& level, const Plane& picture, const Patch* coarser, Area tile,
                  const TargetImage& target) {
    const DiffuseLoops& loops = diffuse_loops();
    const Area input{grown(tile.x, level.radius.x), grown(tile.y, level.radius.y)};
    bool mended = false;
    const Patch patch = level.blurs.empty() ? Patch() : picture.gather(input, &mended);
    const Patch wide = coarser ? widened(*coarser, level.enlarge, tile) : Patch();
    const Patch lines({input.x, {0, 2}});
    float* const sum = lines.at(input.x.begin, 0);
    float* const line = lines.at(input.x.begin, 1);

    for (int y = tile.y.begin; y < tile.y.end; ++y) {
        if (coarser) resample_down(level.enlarge.y, wide, tile.x, y, sum);
        else std::fill_n(sum, tile.x.size() * kChannels, 0.0f);
        for (const Blur& blur : level.blurs) {
            const Span x = grown(tile.x, radius_of(blur.across));
            loops.filter(patch.at(x.begin, y - radius_of(blur.down)), patch.row_floats(), blur.down.data(),
                         static_cast<int>(blur.down.size()), line, x.size());
            loops.add_filtered(line, kChannels, blur.across.data(), static_cast<int>(blur.across.size()),
                               blur.gains.data(), sum, tile.x.size());
        }
        if (mended) picture.restore_bad_pixels(tile.x, y, sum);
        write_row(sum, target, tile.x, y);
    }
}

bool render(const std::vector<Level>& levels, const SourceImage& source, const TargetImage& target,
            const RunJobs& run) {
    const int top = static_cast<int>(levels.size()) - 1;
    std::vector<Patch> shrunk(levels.size());
    const auto picture = [&](int k) {
        return Plane{k ? shrunk[k].image<const void>() : source, levels[k].width, levels[k].height};
    };
    for (int k = 1; k <= top; ++k) {
        shrunk[k] = Patch(levels[k].needed);
        const auto shrink = [&](Area tile) { shrink_tile(picture(k - 1), levels[k].shrink, tile, shrunk[k]); };
        if (!for_each_tile(levels[k].needed, kTileWidth / 2, kTileHeight / 2, run, shrink)) return false;
    }
    Patch coarser;
    for (int k = top; k >= 0; --k) {
        // A level without blurs no longer needs its picture, so its result takes that place.
        Patch result = k == 0 ? Patch() : levels[k].blurs.empty() ? std::move(shrunk[k]) : Patch(levels[k].wanted);
        const auto compose = [&](Area tile) {
            compose_tile(levels[k], picture(k), k < top ? &coarser : nullptr, tile, k ? result.image<void>() : target);
        };
        if (!for_each_tile(levels[k].wanted, kTileWidth, kTileHeight, run, compose)) return false;
        coarser = std::move(result);
    }
    return true;
}

}  // namespace

Diffuser::Diffuser(std::vector<Gaussian> gaussians, double frame_width, double pixel_aspect)
    : gaussians_(std::move(gaussians)), pixels_across_(frame_width), pixels_down_(frame_width * pixel_aspect) {
    bool usable = pixels_across_ > 0 && pixels_down_ > 0 && std::max(pixels_across_, pixels_down_) <= kLargestSize;
    for (const Gaussian& gaussian : gaussians_) {
        usable = usable && gaussian.sigma > 0 && gaussian.sigma <= 1;
        for (double weight : gaussian.weights) usable = usable && std::isfinite(weight);
    }
    if (!usable) throw std::invalid_argument("a diffusion needs a frame size, sigmas from 0 to 1 and finite weights");
}

Margin Diffuser::margin() const {
    Margin margin{0, 0};
    const Quality quality = quality_for(gaussians_, pixels_across_);
    for (const Gaussian& gaussian : gaussians_) {
        const int level = level_for(gaussian.sigma * std::min(pixels_across_, pixels_down_));
        // One pixel more, for the neighbours that stand in for a NaN.
        const auto reach = [&](double scale) {
            return static_cast<int>(reach_of(gaussian.sigma * scale, level, quality)) + 1;
        };
        margin = {std::max(margin.x, reach(pixels_across_)), std::max(margin.y, reach(pixels_down_))};
    }
    return margin;
}

bool Diffuser::apply(const SourceImage& source, Rect frame, const TargetImage& target, Rect window,
                     const RunJobs& run) const {
    const Rect held = target.bounds;
    const Rect part{std::max({window.x1, held.x1, frame.x1}), std::max({window.y1, held.y1, frame.y1}),
                    std::min({window.x2, held.x2, frame.x2}), std::min({window.y2, held.y2, frame.y2})};
    const Area area{{part.x1 - frame.x1, part.x2 - frame.x1}, {part.y1 - frame.y1, part.y2 - frame.y1}};
    if (area.x.size() <= 0 || area.y.size() <= 0) return true;
    if (source.bounds.x2 <= source.bounds.x1 || source.bounds.y2 <= source.bounds.y1)
        throw std::invalid_argument("a diffusion needs source pixels");

    const Quality quality = quality_for(gaussians_, pixels_across_);
    const Axis x(frame.x2 - frame.x1, quality), y(frame.y2 - frame.y1, quality);
    std::vector<Level> levels = share_out(gaussians_, pixels_across_, pixels_down_, x, y);
    plan(levels, x, y, area);
    return render(levels, from_corner(source, frame), from_corner(target, frame), run);
}

}  // namespace orthograde
