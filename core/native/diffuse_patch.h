// Moving rectangles of pixels between the caller's images and the diffusion's own packed form.
#pragma once

#include <memory>

#include "diffuse.h"
#include "diffuse_axis.h"
#include "diffuse_rows.h"

namespace orthograde {

const DiffuseLoops& diffuse_loops();

struct Area {
    Span x, y;
};

// Four packed floats for each pixel of an area, uninitialised.
class Patch {
public:
    Patch() = default;
    explicit Patch(Area area);

    std::ptrdiff_t row_floats() const { return row_floats_; }
    float* at(int x, int y) const {
        return first_ + (y - area_.y.begin) * row_floats_ + std::ptrdiff_t{x - area_.x.begin} * kChannels;
    }
    template <typename Data>
    Image<Data> image() const {
        constexpr std::ptrdiff_t size = sizeof(float);
        const Rect bounds{area_.x.begin, area_.y.begin, area_.x.end, area_.y.end};
        return {first_, bounds, kChannels, row_floats_ * size, kChannels * size, size};
    }

private:
    Area area_{};
    std::ptrdiff_t row_floats_ = 0;
    std::unique_ptr<float[]> storage_;
    float* first_ = nullptr;
};

// An image whose frame runs from (0, 0) to (width, height), and is mirrored beyond that.
struct Plane {
    SourceImage image;
    int width, height;

    // Copies an area. A NaN or infinite pixel is replaced by the mean of its finite neighbours, and sets `mended`.
    Patch gather(Area area, bool* mended = nullptr) const;
    // Puts the NaN and infinite pixels of part of a row back, over `row`.
    void restore_bad_pixels(Span x, int y, float* row) const;
};

void write_row(const float* row, const TargetImage& target, Span x, int y);

}  // namespace orthograde
