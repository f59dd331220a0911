#include "look/unicode.h"

namespace orthograde::ofx {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kLastCode = 0x10ffff;

struct Encoding {
    std::string_view mark;
    std::size_t unit_bytes;
    bool big_endian;
};

bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

Encoding detect(std::string_view bytes) {
    constexpr Encoding marked[] = {{"\0\0\xfe\xff"sv, 4, true},
                                   {"\xff\xfe\0\0"sv, 4, false},
                                   {"\xfe\xff"sv, 2, true},
                                   {"\xff\xfe"sv, 2, false},
                                   {"\xef\xbb\xbf"sv, 1, false}};
    for (const Encoding& encoding : marked)
        if (bytes.substr(0, encoding.mark.size()) == encoding.mark) return encoding;
    // JSON starts with an ASCII character, so its zero bytes give the encoding away.
    if (bytes.size() >= 4 && !bytes[0]) return {{}, bytes[1] ? 2u : 4u, true};
    if (bytes.size() >= 4 && !bytes[1]) return {{}, bytes[2] || bytes[3] ? 2u : 4u, false};
    return {{}, 1, false};
}

bool is_utf8(std::string_view bytes) {
    for (std::size_t at = 0; at < bytes.size();) {
        const auto lead = static_cast<unsigned char>(bytes[at++]);
        if (lead < 0x80) continue;
        if (lead < 0xc0 || lead >= 0xf8) return false;
        const int more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
        char32_t code = lead & (0x3f >> more);
        for (int i = 0; i < more; ++i, ++at) {
            if (at == bytes.size() || !is_continuation(bytes[at])) return false;
            code = code << 6 | (bytes[at] & 0x3f);
        }
        constexpr char32_t least[] = {0, 0x80, 0x800, 0x10000};
        if (code < least[more] || code > kLastCode) return false;
    }
    return true;
}

char32_t unit_at(std::string_view bytes, std::size_t at, const Encoding& encoding) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < encoding.unit_bytes; ++i)
        unit =
            unit << 8 | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : encoding.unit_bytes - 1 - i)]);
    return unit;
}

}  // namespace

std::optional<std::string> to_utf8(std::string_view bytes) {
    const Encoding encoding = detect(bytes);
    const std::size_t step = encoding.unit_bytes;
    bytes.remove_prefix(encoding.mark.size());
    if (step == 1) return is_utf8(bytes) ? std::optional<std::string>(bytes) : std::nullopt;
    if (bytes.size() % step) return std::nullopt;

    std::string text;
    for (std::size_t at = 0; at < bytes.size(); at += step) {
        char32_t code = unit_at(bytes, at, encoding);
        if (step == 2 && at + step < bytes.size() && is_surrogate_pair(code, unit_at(bytes, at + step, encoding))) {
            at += step;
            code = joined(code, unit_at(bytes, at, encoding));
        }
        if (code > kLastCode) return std::nullopt;
        append_utf8(text, code);
    }
    return text;
}

void append_utf8(std::string& text, char32_t code) {
    constexpr char32_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text += static_cast<char>(leads[more] | code >> 6 * more);
    for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (std::size_t at = 0; (at = text.find(from, at)) != text.npos; at += to.size())
        text.replace(at, from.size(), to);
}

std::string shortened(std::string text, std::size_t bytes) {
    if (text.size() <= bytes) return text;
    while (bytes > 0 && is_continuation(text[bytes])) --bytes;
    return text.substr(0, bytes) + "...";
}

}  // namespace orthograde::ofx
