#include "child/core.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "child/system.h"
#include "look/unicode.h"
#include "problem.h"

namespace orthograde::ofx {
namespace {

namespace fs = std::filesystem;
using Strings = std::vector<std::string>;

constexpr long kDefaultTimeLimit = 1800;  // seconds
constexpr std::streamoff kLogTail = 1 << 16;
constexpr char kSetUp[] = "Install OrthoGrade on this machine and run 'orthograde install ofx', or set "
                          "ORTHOGRADE_PYTHON to a Python that has it.";

// Hosts point these at their own Python, libraries and config. The plug-in's colour spaces need no config.
constexpr const char* kDroppedPrefixes[] = {"PYTHON", "__PYVENV", "LD_", "DYLD_", "OCIO", "OIIO", "OPENIMAGEIO", "QT_"};

bool starts_with(const std::string& text, const std::string& prefix) { return text.rfind(prefix, 0) == 0; }

std::string variable(const std::string& name) {
    for (const std::string& each : environment())
        if (starts_with(each, name + "=")) return each.substr(name.size() + 1);
    return "";
}

Strings cleaned_environment() {
    // PYTHONSAFEPATH keeps the host's current folder out of the module path.
    Strings kept{"PYTHONSAFEPATH=1", "PYTHONUTF8=1"};
    for (const std::string& each : environment()) {
        const auto begins = [&](const char* prefix) { return starts_with(each, prefix); };
        if (std::none_of(std::begin(kDroppedPrefixes), std::end(kDroppedPrefixes), begins)) kept.push_back(each);
    }
    return kept;
}

std::string find_on_path(const std::string& program) {
    const std::string folders = variable("PATH");
    for (std::size_t start = 0, end; start < folders.size(); start = end + 1) {
        end = std::min(folders.find(kPathSeparator, start), folders.size());
        for (const std::string& name : {program + kProgramSuffix, program}) {
            const fs::path path = fs::u8path(folders.substr(start, end - start)) / fs::u8path(name);
            std::error_code ignored;
            if (path.is_absolute() && fs::is_regular_file(path, ignored)) return path.u8string();
        }
    }
    return "";
}

Strings lines_of(std::istream& stream) {
    Strings lines;
    for (std::string line; std::getline(stream, line);) {
        line.erase(line.find_last_not_of(" \r") + 1);
        if (const auto text = to_utf8(line); text && !text->empty()) lines.emplace_back(text->c_str());
    }
    return lines;
}

Launch find_core() {
    Strings variables = cleaned_environment();
    if (const std::string python = variable("ORTHOGRADE_PYTHON"); !python.empty()) {
        const std::string found = fs::u8path(python).has_parent_path() ? "" : find_on_path(python);
        return {{found.empty() ? python : found, "-m", "orthograde"}, variables};
    }
    // `orthograde install ofx` writes the interpreter there, and then the PYTHONPATH that it had, if any.
    std::ifstream file(own_path().replace_filename("python.txt"), std::ios::binary);
    const Strings recorded = lines_of(file);
    if (std::error_code ignored; !recorded.empty() && fs::exists(fs::u8path(recorded[0]), ignored)) {
        if (recorded.size() > 1) variables.push_back("PYTHONPATH=" + recorded[1]);
        return {{recorded[0], "-m", "orthograde"}, variables};
    }
    if (const std::string program = find_on_path("orthograde"); !program.empty()) return {{program}, variables};
    throw Problem("The OrthoGrade core was not found" + (recorded.empty() ? "" : " at " + recorded[0]) + ". " + kSetUp);
}

long time_limit() {
    const long seconds = std::strtol(variable("ORTHOGRADE_TIMEOUT").c_str(), nullptr, 10);
    return seconds > 0 ? seconds : kDefaultTimeLimit;
}

}  // namespace

CoreRun::CoreRun() : launch_(find_core()), folder_(make_temporary_folder()) {}

CoreRun::~CoreRun() {
    // Windows can hold on to a child's files for a moment after it has gone.
    for (int tries = 0; tries < 25; ++tries) {
        std::error_code error;
        fs::remove_all(folder_, error);
        if (!error) return;
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
}

std::string CoreRun::file(const std::string& name) const { return (folder_ / name).u8string(); }

Strings CoreRun::run(const Strings& arguments, const std::function<bool(double)>& carry_on) const {
    const int status = wait_for_exit(arguments, carry_on);
    const Strings lines = read_log();
    std::string error;
    for (const std::string& line : lines) {
        if (!error.empty()) error += " " + line;
        else if (starts_with(line, "Error: ")) error = line.substr(line.find(' ') + 1);
    }
    const bool wrote =
        std::any_of(lines.begin(), lines.end(), [](const auto& line) { return starts_with(line, "Wrote "); });
    if (status == 0 || (status == Process::kUnknownStatus && wrote && error.empty())) return lines;
    if (!error.empty()) throw Problem(shortened(error, 2000));
    const std::string last = lines.empty() ? "it gave no reason" : shortened(lines.back(), 500);
    throw Problem("The OrthoGrade core at " + launch_.command[0] + " stopped with status " + std::to_string(status) +
                  " (" + last + "). " + kSetUp);
}

int CoreRun::wait_for_exit(const Strings& arguments, const std::function<bool(double)>& carry_on) const {
    Strings command = launch_.command;
    command.insert(command.end(), arguments.begin(), arguments.end());
    std::optional<Process> process;
    try {
        process.emplace(command, launch_.variables, folder_ / "log");
    } catch (const std::system_error& error) {
        throw Problem("The OrthoGrade core at " + command[0] + " does not start (" + error.code().message() + "). " +
                      kSetUp);
    }
    const long limit = time_limit();
    for (const auto start = std::chrono::steady_clock::now();;) {
        if (const std::optional<int> status = process->wait(std::chrono::milliseconds(20))) return *status;
        const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        if (!carry_on(seconds)) throw Cancelled();
        if (seconds > static_cast<double>(limit))
            throw Problem("The OrthoGrade core was stopped after " + std::to_string(limit) +
                          " s. Try again, or set ORTHOGRADE_TIMEOUT to more seconds.");
    }
}

Strings CoreRun::read_log() const {
    std::ifstream log(folder_ / "log", std::ios::binary | std::ios::ate);
    log.seekg(std::max<std::streamoff>(0, static_cast<std::streamoff>(log.tellg()) - kLogTail));
    Strings lines = lines_of(log);
    // The temporary folder means nothing to the user.
    for (std::string& line : lines) replace_all(line, file(""), "");
    return lines;
}

}  // namespace orthograde::ofx
