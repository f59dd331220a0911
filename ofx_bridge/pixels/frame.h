// Pixels as a host lays them out, and short strips of them as floats.
#pragma once

#include <algorithm>
#include <cstddef>

#include "diffuse.h"
#include "pixels/transfer.h"

namespace orthograde::ofx {

enum class Depth { byte = 1, word = 2, real = 4 };  // in bytes
enum class Alpha { premultiplied, straight, ignored };

inline int width_of(Rect rect) { return rect.x2 - rect.x1; }
inline int height_of(Rect rect) { return rect.y2 - rect.y1; }
inline bool is_empty(Rect rect) { return rect.x2 <= rect.x1 || rect.y2 <= rect.y1; }
inline bool operator==(Rect a, Rect b) { return a.x1 == b.x1 && a.y1 == b.y1 && a.x2 == b.x2 && a.y2 == b.y2; }
inline Rect overlap(Rect a, Rect b) {
    return {std::max(a.x1, b.x1), std::max(a.y1, b.y1), std::min(a.x2, b.x2), std::min(a.y2, b.y2)};
}

// A view of interleaved RGB or RGBA. Rows run upward, and `data` is the pixel at (bounds.x1, bounds.y1).
struct Frame {
    char* data = nullptr;
    Rect bounds{};
    std::ptrdiff_t row_bytes = 0;
    int channels = 4;
    Depth depth = Depth::real;
    Rect extent{};  // of the whole picture, of which `bounds` may be a tile
    Alpha alpha = Alpha::ignored;
    double pixel_aspect = 1;

    std::ptrdiff_t pixel_bytes() const { return channels * static_cast<int>(depth); }
    char* at(int x, int y) const { return data + (y - bounds.y1) * row_bytes + (x - bounds.x1) * pixel_bytes(); }
};

// Part of a row.
struct Run {
    int x, y, count;
};

struct Strip {
    static constexpr int kPixels = 512;

    // An RGB frame gives an alpha of 1.
    Strip(const Frame& frame, Run run);
    // Integer depths are rounded and clipped.
    void write(const Frame& frame, Run run) const;

    float* colour(int i) { return rgb + 3 * i; }
    const float* colour(int i) const { return rgb + 3 * i; }

    float rgb[3 * kPixels + kTransferPadding];
    float alpha[kPixels];
};

template <typename Work>
void for_each_strip(Run row, Work work) {
    for (int done = 0; done < row.count; done += Strip::kPixels)
        work(Run{row.x + done, row.y, std::min(Strip::kPixels, row.count - done)});
}

}  // namespace orthograde::ofx
