// Numbers are written as they lie in memory: OpenEXR and every machine that runs a host are little-endian.
#include "child/exr.h"

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <vector>

#include "problem.h"

namespace orthograde::ofx {
namespace {

using std::int32_t;

constexpr int32_t kMagic = 20000630, kVersion = 2, kFloatChannel = 2;

template <typename... Numbers>
std::string bytes_of(Numbers... numbers) {
    std::string bytes;
    (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
    return bytes;
}

std::string attribute(const std::string& name, const std::string& type, const std::string& value) {
    return name + '\0' + type + '\0' + bytes_of(static_cast<int32_t>(value.size())) + value;
}

std::string header(const Frame& frame, const std::string& channels) {
    std::string list;
    for (char name : channels) list += bytes_of(name, '\0', kFloatChannel, int32_t{0}, int32_t{1}, int32_t{1});
    const std::string window = bytes_of(0, 0, width_of(frame.bounds) - 1, height_of(frame.bounds) - 1);
    return bytes_of(kMagic, kVersion) + attribute("channels", "chlist", list + '\0') +
           attribute("compression", "compression", bytes_of('\0')) + attribute("dataWindow", "box2i", window) +
           attribute("displayWindow", "box2i", window) + attribute("lineOrder", "lineOrder", bytes_of('\0')) +
           attribute("pixelAspectRatio", "float", bytes_of(static_cast<float>(frame.pixel_aspect))) +
           attribute("screenWindowCenter", "v2f", bytes_of(0.0f, 0.0f)) +
           attribute("screenWindowWidth", "float", bytes_of(1.0f)) + '\0';
}

// A line holds one whole channel after another, in the order of their names.
void fill_line(const Frame& frame, int y, std::vector<float>& line) {
    const int width = width_of(frame.bounds);
    for_each_strip({frame.bounds.x1, y, width}, [&](Run run) {
        const Strip strip(frame, run);
        for (int i = 0; i < run.count; ++i) {
            const std::size_t x = run.x - frame.bounds.x1 + i;
            const float factor = frame.alpha == Alpha::straight ? strip.alpha[i] : 1;
            for (int c = 0; c < 3; ++c) line[line.size() - (c + 1) * width + x] = strip.colour(i)[c] * factor;
            if (frame.alpha != Alpha::ignored) line[x] = strip.alpha[i];
        }
    });
}

}  // namespace

void write_exr(const std::string& path, const Frame& frame) {
    const std::string channels = frame.alpha == Alpha::ignored ? "BGR" : "ABGR", head = header(frame, channels);
    const int height = height_of(frame.bounds);
    std::vector<float> line(channels.size() * width_of(frame.bounds));
    const auto line_bytes = static_cast<int32_t>(line.size() * sizeof(float));

    std::ofstream file(std::filesystem::u8path(path), std::ios::binary);
    file << head;
    const std::uint64_t first_line = head.size() + sizeof(std::uint64_t) * height;
    for (int row = 0; row < height; ++row)
        file << bytes_of(first_line + std::uint64_t{2 * sizeof(int32_t) + line_bytes} * row);
    for (int32_t row = 0; row < height && file; ++row) {
        fill_line(frame, frame.bounds.y2 - 1 - row, line);
        file << bytes_of(row, line_bytes);
        file.write(reinterpret_cast<const char*>(line.data()), line_bytes);
    }
    file.close();
    if (!file) throw Problem(path + ": cannot be written. Check the folder's free space.");
}

}  // namespace orthograde::ofx
