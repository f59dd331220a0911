// Running the `orthograde` command. The plug-in uses only its public options, so their versions may differ.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace orthograde::ofx {

// Thrown when the user cancels.
struct Cancelled {};

struct Launch {
    std::vector<std::string> command, variables;
};

// One run of the core, with a temporary folder that goes when this does.
class CoreRun {
public:
    // Throws a Problem if there is no core.
    CoreRun();
    ~CoreRun();
    CoreRun(const CoreRun&) = delete;
    CoreRun& operator=(const CoreRun&) = delete;

    // The path of a temporary file.
    std::string file(const std::string& name) const;

    // Returns the lines that the core printed, or throws a Problem with its error. `carry_on` is called
    // often, with the seconds so far, and cancels by returning false.
    std::vector<std::string> run(const std::vector<std::string>& arguments,
                                 const std::function<bool(double)>& carry_on) const;

private:
    int wait_for_exit(const std::vector<std::string>& arguments, const std::function<bool(double)>& carry_on) const;
    std::vector<std::string> read_log() const;

    const Launch launch_;
    const std::filesystem::path folder_;
};

}  // namespace orthograde::ofx
