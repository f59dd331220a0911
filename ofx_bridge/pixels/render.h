// Rendering a window of a frame.
#pragma once

#include "look/look.h"
#include "pixels/frame.h"
#include "pixels/spaces.h"

namespace orthograde::ofx {

struct Recipe {
    const Look& look;
    const Space& space;
    double mix, diffusion_amount;

    bool diffuses() const { return look.diffuses(diffusion_amount); }
    bool is_neutral() const { return !look.grades(mix) && !diffuses(); }
};

// Writes every pixel of `window` that the target holds, unless `run` gives up. Beyond the source's bounds
// that is transparent black. `diffuser` is needed if the recipe diffuses.
void render(const Recipe& recipe, const Diffuser* diffuser, const Frame& source, const Frame& target, Rect window,
            const RunJobs& run);

}  // namespace orthograde::ofx
