// The colour spaces that a clip can be in. The tests check each one against OpenColorIO.
#pragma once

#include <array>
#include <vector>

#include "grade.h"
#include "pixels/transfer.h"

namespace orthograde::ofx {

// A row-major matrix from linear light in some primaries to linear Rec.709.
using Gamut = std::array<double, 9>;

struct Space {
    const char* label;
    const char* core_name;
    Transfer transfer;
    Gamut gamut;

    bool is_rec709() const;
    void add_to_rec709(Grade& grade) const;
    void add_from_rec709(Grade& grade) const;
};

// Projects store an index into this list, so a new space goes at its end.
const std::vector<Space>& spaces();

}  // namespace orthograde::ofx
