// The C face of Grade, for orthograde/render/native.py.
#include "api.h"
#include "dispatch.h"
#include "grade.h"
#include "parallel.h"

using namespace orthograde;

namespace {

// 3 MB of packed RGB, so that threads seldom wait on the same fresh huge page.
constexpr std::ptrdiff_t kPixelsPerJob = 1 << 18;

enum StepCode { kMatrix, kPower, kShoulder, kCurve };

// Each step is its code followed by its numbers.
Grade decode(const double* next, const double* end) {
    Grade grade;
    while (next < end) {
        const int code = static_cast<int>(*next++);
        if (code == kMatrix) {
            grade.add_matrix(next, next + 9);
            next += 12;
        } else if (code == kPower) {
            grade.add_power(*next++);
        } else if (code == kShoulder) {
            grade.add_shoulder(*next++ != 0);
        } else {
            const int channel = static_cast<int>(*next++);
            const int knots = static_cast<int>(*next++);
            grade.add_curve(channel, next, next + knots, knots);
            next += 2 * knots;
        }
    }
    return grade;
}

}  // namespace

ORTHOGRADE_API const char* orthograde_instruction_set() { return name_of(instruction_set()); }

// Strides are row, pixel and channel, in bytes. Returns 0, or 1 if memory ran out.
ORTHOGRADE_API int orthograde_grade(const double* steps, std::ptrdiff_t length, const char* source,
                                    const std::ptrdiff_t* source_strides, char* target,
                                    const std::ptrdiff_t* target_strides, std::ptrdiff_t height,
                                    std::ptrdiff_t width, int threads) try {
    const Grade grade = decode(steps, steps + length);
    const std::ptrdiff_t pixels = height * width;
    parallel_for((pixels + kPixelsPerJob - 1) / kPixelsPerJob, threads, [&](std::ptrdiff_t job) {
        const std::ptrdiff_t end = std::min(pixels, (job + 1) * kPixelsPerJob);
        for (std::ptrdiff_t at = job * kPixelsPerJob; at < end;) {
            const std::ptrdiff_t y = at / width, x = at % width, count = std::min(width - x, end - at);
            grade.apply({source + y * source_strides[0] + x * source_strides[1], source_strides[1], source_strides[2]},
                        {target + y * target_strides[0] + x * target_strides[1], target_strides[1], target_strides[2]},
                        count);
            at += count;
        }
    });
    return 0;
} catch (const std::exception&) {
    return 1;
}
