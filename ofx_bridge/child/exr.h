#pragma once

#include <string>

#include "pixels/frame.h"

namespace orthograde::ofx {

// Writes the frame's bounds as an uncompressed float OpenEXR file, with no colour tags. An alpha that is
// not ignored is written too, and premultiplied. Throws a Problem.
void write_exr(const std::string& path, const Frame& frame);

}  // namespace orthograde::ofx
