#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

#ifdef __APPLE__
#include <crt_externs.h>
#endif

#include "child/system.h"
#include "problem.h"

namespace orthograde::ofx {
namespace {

namespace fs = std::filesystem;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
    std::vector<char*> pointers;
    for (std::string& text : texts) pointers.push_back(text.data());
    pointers.push_back(nullptr);
    return pointers;
}

}  // namespace

std::vector<std::string> environment() {
#ifdef __APPLE__
    char** const environ = *_NSGetEnviron();  // a bundle cannot link to the variable
#endif
    std::vector<std::string> variables;
    for (char** each = environ; each && *each; ++each) variables.emplace_back(*each);
    return variables;
}

fs::path own_path() {
    Dl_info info{};
    return dladdr(reinterpret_cast<void*>(&own_path), &info) && info.dli_fname ? info.dli_fname : "";
}

fs::path make_temporary_folder() {
    std::error_code error;
    std::string name = (fs::temp_directory_path(error) / "orthograde-XXXXXX").string();
    if (error || !mkdtemp(name.data()))
        throw Problem("No temporary folder can be made. Set TMPDIR to a folder that has free space.");
    return fs::absolute(name);
}

struct Process::State {
    pid_t running = 0;
};

Process::Process(std::vector<std::string> arguments, std::vector<std::string> variables, const fs::path& log)
    : state_(std::make_unique<State>()) {
    const std::vector<char*> argv = pointers_to(arguments), envp = pointers_to(variables);
    // A group of its own lets a wrapper script and its Python be ended together.
    short flags = POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF;

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
#if defined(__APPLE__)
    flags |= POSIX_SPAWN_CLOEXEC_DEFAULT;
#elif defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 34)
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
#endif

    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, flags);

    const int error = posix_spawn(&state_->running, argv[0], &files, &attributes, argv.data(), envp.data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error) throw std::system_error(error, std::generic_category());
}

Process::~Process() {
    if (state_->running <= 0) return;
    kill(-state_->running, SIGKILL);
    // Not for ever, since a child that is stuck on a network disk cannot die.
    for (int tries = 0; tries < 200 && !wait(std::chrono::milliseconds(10)); ++tries) {
    }
}

std::optional<int> Process::wait(std::chrono::milliseconds patience) {
    std::this_thread::sleep_for(patience);
    int status = 0;
    const pid_t found = waitpid(state_->running, &status, WNOHANG);
    if (found == 0 || (found < 0 && errno == EINTR)) return std::nullopt;
    state_->running = 0;
    if (found < 0) return kUnknownStatus;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace orthograde::ofx
