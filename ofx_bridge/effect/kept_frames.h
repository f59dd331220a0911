// Frames kept from a render, for hosts that give none to a button. Resolve is reported to give garbage.
#pragma once

#include <mutex>

#include "host/clip.h"

namespace orthograde::ofx {

struct Inputs {
    Picture source, reference;
};

// Only the effect that the user touched last is watched, so at most one pair of frames is held.
class KeptFrames {
public:
    // Drops what is held, and waits for a render. `time` is that of the user's action.
    void watch(const void* effect, double time);
    void forget(const void* effect);
    bool is_watching(const void* effect);

    // The largest render wins, since the others are thumbnails. Among equals, a new render of the
    // frame that is held, or of the user's frame, replaces the old.
    bool wants(const void* effect, double render_time, const Frame& source);
    void keep(const void* effect, double render_time, Inputs copies);

    // Empty unless the playhead is where it was when watching began.
    Inputs held(const void* effect, double time);

private:
    bool is_wanted(const void* effect, double render_time, const Frame& source) const;

    std::mutex mutex_;
    const void* effect_ = nullptr;
    double action_time_ = 0, render_time_ = 0;  // hosts may count these from different starts
    Inputs inputs_;
};

KeptFrames& kept_frames();

}  // namespace orthograde::ofx
