#include "effect/kept_frames.h"

namespace orthograde::ofx {

void KeptFrames::watch(const void* effect, double time) {
    const std::lock_guard lock(mutex_);
    effect_ = effect;
    action_time_ = time;
    inputs_ = {};
}

void KeptFrames::forget(const void* effect) {
    const std::lock_guard lock(mutex_);
    if (effect != effect_) return;
    effect_ = nullptr;
    inputs_ = {};
}

bool KeptFrames::is_watching(const void* effect) {
    const std::lock_guard lock(mutex_);
    return effect == effect_;
}

bool KeptFrames::wants(const void* effect, double render_time, const Frame& source) {
    const std::lock_guard lock(mutex_);
    return is_wanted(effect, render_time, source);
}

void KeptFrames::keep(const void* effect, double render_time, Inputs copies) {
    const std::lock_guard lock(mutex_);
    if (!is_wanted(effect, render_time, copies.source.frame)) return;
    render_time_ = render_time;
    inputs_ = std::move(copies);
}

Inputs KeptFrames::held(const void* effect, double time) {
    const std::lock_guard lock(mutex_);
    return effect == effect_ && time == action_time_ ? inputs_ : Inputs{};
}

bool KeptFrames::is_wanted(const void* effect, double render_time, const Frame& source) const {
    if (effect != effect_ || !(source.bounds == source.extent)) return false;
    const int width = width_of(source.bounds), held_width = width_of(inputs_.source.frame.bounds);
    return width > held_width || (width == held_width && (render_time == render_time_ || render_time == action_time_));
}

KeptFrames& kept_frames() {
    static KeptFrames frames;
    return frames;
}

}  // namespace orthograde::ofx
