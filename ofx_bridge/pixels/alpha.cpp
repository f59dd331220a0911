#include "pixels/alpha.h"

#include <cmath>
#include <cstring>

namespace orthograde::ofx {
namespace {

template <int Stride>
bool are_near_one(const void* first, int count, float tolerance) {
    int others = 0;
    for (int i = 0; i < count; ++i) {
        float value;
        std::memcpy(&value, static_cast<const char*>(first) + i * Stride * sizeof value, sizeof value);
        others |= !(std::abs(value - 1) <= tolerance);
    }
    return !others;
}

}  // namespace

bool is_opaque(const Strip& strip, int count) { return are_near_one<1>(strip.alpha, count, 0); }

bool is_opaque(const Frame& floats, Run run, float tolerance) {
    return floats.channels == 3 || are_near_one<4>(floats.at(run.x, run.y) + 3 * sizeof(float), run.count, tolerance);
}

double colour_without_alpha(const Frame& frame) {
    constexpr int kRowStep = 16;  // rows from all over the frame come first, so that any alpha is soon found
    const auto is_set = [](float value) { return value != 0; };
    bool has_alpha = false;
    double coloured = 0;
    for (int first = frame.bounds.y1; first < frame.bounds.y1 + kRowStep; ++first) {
        for (int y = first; y < frame.bounds.y2; y += kRowStep) {
            for_each_strip({frame.bounds.x1, y, width_of(frame.bounds)}, [&](Run run) {
                const Strip strip(frame, run);
                has_alpha = has_alpha || std::any_of(strip.alpha, strip.alpha + run.count, is_set);
                coloured += static_cast<double>(std::count_if(strip.rgb, strip.colour(run.count), is_set));
            });
            if (has_alpha) return 0;
        }
    }
    return coloured / (3.0 * width_of(frame.bounds) * height_of(frame.bounds));
}

}  // namespace orthograde::ofx
