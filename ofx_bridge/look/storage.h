// Where looks are kept: in files, and in the effect's string parameter.
#pragma once

#include <string>

#include "look/look.h"

namespace orthograde::ofx {

// All three throw a Problem. Paths are UTF-8.
Look load_look(const std::string& path);
Look from_stored(const std::string& stored);
void write_file(const std::string& path, const std::string& bytes);

// "orthograde1." and the look file in unpadded base64url. Plain JSON would not survive, since Nuke
// runs the brackets in a string parameter as Tcl.
std::string to_stored(const Look& look);

// Text that changes when the file does.
std::string file_stamp(const std::string& path);

}  // namespace orthograde::ofx
