#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <thread>
#include <vector>

namespace orthograde {

// Calls work(job) for every job below `jobs`, on up to `threads` threads. `work` must not throw.
template <typename Work>
void parallel_for(std::ptrdiff_t jobs, int threads, Work work) {
    std::atomic<std::ptrdiff_t> next{0};
    const auto take_jobs = [&] {
        for (std::ptrdiff_t job = next++; job < jobs; job = next++) work(job);
    };
    std::vector<std::thread> workers;
    try {
        for (std::ptrdiff_t i = 1; i < std::min<std::ptrdiff_t>(threads, jobs); ++i) workers.emplace_back(take_jobs);
    } catch (const std::exception&) {
        // The threads that did start share the jobs.
    }
    take_jobs();
    for (std::thread& worker : workers) worker.join();
}

}  // namespace orthograde
