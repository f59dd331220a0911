#include "diffuse_patch.h"

#include <algorithm>
#include <cstdint>

#include "dispatch.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace orthograde {
namespace {

constexpr std::ptrdiff_t kLineFloats = 16;

// Touching a frame's worth of fresh small pages takes as long as blurring them.
void ask_for_huge_pages([[maybe_unused]] float* first, [[maybe_unused]] std::size_t floats) {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge_page = 2 << 20;
    void* start = first;
    std::size_t bytes = floats * sizeof(float);
    if (std::align(huge_page, huge_page, start, bytes)) madvise(start, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
}

// Reads pixels from (x, y), or one from the nearest place that the image holds. Returns whether all are finite.
bool read_pixels(const SourceImage& image, int x, int y, float* out, int pixels = 1) {
    const Rect bounds = image.bounds;
    const char* data = static_cast<const char*>(image.data) +
                       (std::clamp(y, bounds.y1, bounds.y2 - 1) - bounds.y1) * image.row_stride +
                       (std::clamp(x, bounds.x1, bounds.x2 - 1) - bounds.x1) * image.pixel_stride;
    return diffuse_loops().read({data, image.pixel_stride, image.channel_stride}, image.channels, out, pixels);
}

// Returns whether the pixel had to be mended.
bool read_mended(const Plane& plane, int x, int y, float* out) {
    if (read_pixels(plane.image, x, y, out)) return false;
    double sums[kChannels] = {};
    int count = 0;
    for (int row = y - 1; row <= y + 1; ++row)
        for (int column = x - 1; column <= x + 1; ++column) {
            if (!read_pixels(plane.image, mirrored(column, plane.width), mirrored(row, plane.height), out)) continue;
            for (int c = 0; c < kChannels; ++c) sums[c] += out[c];
            ++count;
        }
    for (int c = 0; c < kChannels; ++c) out[c] = static_cast<float>(sums[c] / std::max(count, 1));
    return true;
}

}  // namespace

const DiffuseLoops& diffuse_loops() {
#ifdef ORTHOGRADE_X86_DISPATCH
    if (instruction_set() == InstructionSet::avx2) return diffuse_loops_avx2;
    if (instruction_set() == InstructionSet::avx512) return diffuse_loops_avx512;
#endif
    return diffuse_loops_baseline;
}

Patch::Patch(Area area) : area_(area) {
    // An odd number of cache lines, so that the rows of a column do not compete for one cache set.
    row_floats_ = ((std::ptrdiff_t{area.x.size()} * kChannels + kLineFloats - 1) / kLineFloats | 1) * kLineFloats;
    const std::size_t floats = row_floats_ * area.y.size();
    storage_.reset(new float[floats + kLineFloats]);
    const auto address = reinterpret_cast<std::uintptr_t>(storage_.get());
    first_ = storage_.get() + (kLineFloats - address / sizeof(float) % kLineFloats);
    ask_for_huge_pages(first_, floats);
}

Patch Plane::gather(Area area, bool* mended) const {
    Patch patch(area);
    const int begin = std::clamp(std::max(image.bounds.x1, 0), area.x.begin, area.x.end);
    const int end = std::clamp(std::min(image.bounds.x2, width), begin, area.x.end);
    for (int y = area.y.begin; y < area.y.end; ++y) {
        const int row = mirrored(y, height);
        const auto read_singly = [&](int from, int to) {
            for (int x = from; x < to; ++x)
                if (read_mended(*this, mirrored(x, width), row, patch.at(x, y)) && mended) *mended = true;
        };
        read_singly(area.x.begin, begin);
        if (!read_pixels(image, begin, row, patch.at(begin, y), end - begin)) read_singly(begin, end);
        read_singly(end, area.x.end);
    }
    return patch;
}

void Plane::restore_bad_pixels(Span x, int y, float* row) const {
    for (int column = x.begin; column < x.end; ++column, row += kChannels) {
        float pixel[kChannels];
        if (!read_pixels(image, column, y, pixel)) std::copy_n(pixel, kChannels, row);
    }
}

void write_row(const float* row, const TargetImage& target, Span x, int y) {
    char* data = static_cast<char*>(target.data) + (y - target.bounds.y1) * target.row_stride +
                 (x.begin - target.bounds.x1) * target.pixel_stride;
    diffuse_loops().write(row, {data, target.pixel_stride, target.channel_stride}, target.channels, x.size());
}

}  // namespace orthograde
