#pragma once

#include <stdexcept>

namespace orthograde::ofx {

// Something that the user can mend. The text is UTF-8, and names the cause and the remedy.
struct Problem : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace orthograde::ofx
