// The C face of Diffuser, for orthograde/render/diffusion.py.
#include "api.h"
#include "diffuse.h"
#include "parallel.h"

using namespace orthograde;

// Each Gaussian is four doubles: its sigma, then its weights. Strides are row, pixel and channel, in bytes.
// Returns 0, or 1 if memory ran out.
ORTHOGRADE_API int orthograde_diffuse(const Gaussian* gaussians, int count, double frame_width, double pixel_aspect,
                                      const void* source, const std::ptrdiff_t* source_strides, void* target,
                                      const std::ptrdiff_t* target_strides, int height, int width, int channels,
                                      int threads) try {
    const Rect frame{0, 0, width, height};
    const RunJobs run = [threads](std::ptrdiff_t jobs, const auto& work) {
        parallel_for(jobs, threads, work);
        return true;
    };
    Diffuser({gaussians, gaussians + count}, frame_width, pixel_aspect)
        .apply({source, frame, channels, source_strides[0], source_strides[1], source_strides[2]}, frame,
               {target, frame, channels, target_strides[0], target_strides[1], target_strides[2]}, frame, run);
    return 0;
} catch (const std::exception&) {
    return 1;
}
