#include "look/storage.h"

#include <filesystem>
#include <fstream>

#include "look/reading.h"
#include "problem.h"

namespace orthograde::ofx {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kMaxBytes = 4'000'000;
constexpr std::string_view kPrefix = "orthograde1.";
constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
constexpr std::string_view kSpace = " \t\r\n";

}  // namespace

Look load_look(const std::string& path) {
    const fs::path native = fs::u8path(path);
    const auto unreadable = [&](const std::string& cause) {
        return Problem(path + ": cannot be read (" + cause + "). Check the look file's path.");
    };
    std::error_code error;
    // A pipe or a device could keep the host waiting for ever.
    if (!fs::is_regular_file(native, error)) throw unreadable(error ? error.message() : "it is not a file");
    const std::uintmax_t size = fs::file_size(native, error);
    if (error) throw unreadable(error.message());
    if (size > kMaxBytes)
        throw Problem(path + ": is over the 4 MB limit for a look file. Check that it is the right file.");
    std::string bytes(static_cast<std::size_t>(size), '\0');
    std::ifstream file(native, std::ios::binary);
    if (!file.read(bytes.data(), static_cast<std::streamsize>(size))) throw unreadable("it does not open");
    return parse_look(bytes, path);
}

void write_file(const std::string& path, const std::string& bytes) {
    std::ofstream file(fs::u8path(path), std::ios::binary);
    file.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    file.close();
    if (!file) throw Problem(path + ": cannot be written. Check the folder's free space.");
}

std::string to_stored(const Look& look) {
    std::string stored(kPrefix);
    unsigned bits = 0, count = 0;
    for (unsigned char byte : look.text) {
        bits = (bits & 0xff) << 8 | byte;
        for (count += 8; count >= 6; count -= 6) stored += kDigits[bits >> (count - 6) & 63];
    }
    if (count) stored += kDigits[bits << (6 - count) & 63];
    return stored;
}

Look from_stored(const std::string& stored) {
    const std::string name = "The stored look";
    const Problem damaged(name +
                          ": is damaged, or from a newer plug-in. Clear it, press Analyse or choose a look file.");
    const std::size_t start = stored.find_first_not_of(kSpace);
    if (start == stored.npos) return {};
    if (stored.compare(start, kPrefix.size(), kPrefix) != 0) throw damaged;
    std::string bytes;
    unsigned bits = 0, count = 0;
    for (char digit : std::string_view(stored).substr(start + kPrefix.size())) {
        if (kSpace.find(digit) != kSpace.npos) continue;  // a text box or a project file may wrap the line
        const std::size_t value = kDigits.find(digit);
        if (value == kDigits.npos || bytes.size() > kMaxBytes) throw damaged;
        bits = (bits & 0xff) << 6 | static_cast<unsigned>(value);
        if ((count += 6) >= 8) bytes += static_cast<char>(bits >> (count -= 8));
    }
    return parse_look(bytes, name);
}

std::string file_stamp(const std::string& path) {
    const fs::path native = fs::u8path(path);
    std::error_code ignored;
    const auto time = static_cast<long long>(fs::last_write_time(native, ignored).time_since_epoch().count());
    return std::to_string(time) + " " + std::to_string(fs::file_size(native, ignored)) + " " + path;
}

}  // namespace orthograde::ofx
