// Text. It is decoded as Python's json module does it, so that the plug-in and the core accept the same files.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace orthograde::ofx {

// UTF-8 without a byte-order mark, from UTF-8, UTF-16 or UTF-32. Lone surrogates are let through.
std::optional<std::string> to_utf8(std::string_view bytes);

void append_utf8(std::string& text, char32_t code);

inline bool is_surrogate_pair(char32_t high, char32_t low) { return high >> 10 == 0x36 && low >> 10 == 0x37; }
inline char32_t joined(char32_t high, char32_t low) { return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)); }

void replace_all(std::string& text, std::string_view from, std::string_view to);

// The start of some UTF-8, ending on a whole character.
std::string shortened(std::string text, std::size_t bytes);

}  // namespace orthograde::ofx
