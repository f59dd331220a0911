#include "pixels/frame.h"

#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

namespace orthograde::ofx {
namespace {

template <typename Sample>
float to_float(const char* address) {
    Sample sample;
    std::memcpy(&sample, address, sizeof sample);
    if constexpr (std::is_integral_v<Sample>) return sample / float{std::numeric_limits<Sample>::max()};
    else return sample;
}

template <typename Sample>
void from_float(float value, char* address) {
    if constexpr (std::is_integral_v<Sample>)
        value = (value > 0 ? std::min(value, 1.0f) : 0) * std::numeric_limits<Sample>::max() + 0.5f;
    const auto sample = static_cast<Sample>(value);
    std::memcpy(address, &sample, sizeof sample);
}

// A pixel moves as one 16-byte piece. Its fourth float lands on the next colour, or on the padding.
void read_float_rgba(const char* data, int count, Strip& strip) {
    for (int i = 0; i < count; ++i, data += 4 * sizeof(float)) {
        std::memcpy(strip.colour(i), data, 4 * sizeof(float));
        strip.alpha[i] = to_float<float>(data + 3 * sizeof(float));
    }
}

void write_float_rgba(const Strip& strip, int count, char* data) {
    for (int i = 0; i < count; ++i, data += 4 * sizeof(float)) {
        std::memcpy(data, strip.colour(i), 4 * sizeof(float));
        from_float<float>(strip.alpha[i], data + 3 * sizeof(float));
    }
}

template <typename Sample>
void read_samples(const char* data, int channels, int count, Strip& strip) {
    for (int i = 0; i < count; ++i, data += channels * sizeof(Sample)) {
        for (int c = 0; c < 3; ++c) strip.colour(i)[c] = to_float<Sample>(data + c * sizeof(Sample));
        strip.alpha[i] = channels == 4 ? to_float<Sample>(data + 3 * sizeof(Sample)) : 1;
    }
}

template <typename Sample>
void write_samples(const Strip& strip, int channels, int count, char* data) {
    for (int i = 0; i < count; ++i, data += channels * sizeof(Sample)) {
        for (int c = 0; c < 3; ++c) from_float<Sample>(strip.colour(i)[c], data + c * sizeof(Sample));
        if (channels == 4) from_float<Sample>(strip.alpha[i], data + 3 * sizeof(Sample));
    }
}

}  // namespace

Strip::Strip(const Frame& frame, Run run) {
    const char* data = frame.at(run.x, run.y);
    if (frame.depth == Depth::byte) read_samples<std::uint8_t>(data, frame.channels, run.count, *this);
    else if (frame.depth == Depth::word) read_samples<std::uint16_t>(data, frame.channels, run.count, *this);
    else if (frame.channels == 4) read_float_rgba(data, run.count, *this);
    else read_samples<float>(data, frame.channels, run.count, *this);
    std::fill_n(colour(run.count), kTransferPadding, 0.0f);
}

void Strip::write(const Frame& frame, Run run) const {
    char* data = frame.at(run.x, run.y);
    if (frame.depth == Depth::byte) write_samples<std::uint8_t>(*this, frame.channels, run.count, data);
    else if (frame.depth == Depth::word) write_samples<std::uint16_t>(*this, frame.channels, run.count, data);
    else if (frame.channels == 4) write_float_rgba(*this, run.count, data);
    else write_samples<float>(*this, frame.channels, run.count, data);
}

}  // namespace orthograde::ofx
