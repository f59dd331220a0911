#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <algorithm>
#include <cwchar>
#include <random>

#include "child/system.h"
#include "problem.h"

namespace orthograde::ofx {
namespace {

namespace fs = std::filesystem;

using Owned = std::unique_ptr<void, decltype(&CloseHandle)>;

void check(bool succeeded) {
    if (!succeeded) throw std::system_error(static_cast<int>(GetLastError()), std::system_category());
}

Owned owned(HANDLE handle) {
    check(handle && handle != INVALID_HANDLE_VALUE);
    return Owned(handle, &CloseHandle);
}

std::wstring wide(const std::string& text) {
    std::wstring result(text.size(), L'\0');
    const int size = static_cast<int>(text.size());
    result.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, result.data(), size));
    return result;
}

std::string narrow(std::wstring_view text) {
    std::string result(3 * text.size(), '\0');
    const int size = static_cast<int>(text.size());
    result.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), size, result.data(), 3 * size, nullptr, nullptr));
    return result;
}

// The C runtime reads this back as one argument. Backslashes are special only before a quote.
std::wstring as_one_argument(const std::wstring& argument) {
    std::wstring result = L"\"";
    std::size_t backslashes = 0;
    for (wchar_t character : argument) {
        if (character == L'"') result.append(backslashes + 1, L'\\');
        backslashes = character == L'\\' ? backslashes + 1 : 0;
        result += character;
    }
    return result.append(backslashes, L'\\') + L"\"";
}

Owned open_for_child(const wchar_t* name, DWORD access, DWORD disposition) {
    SECURITY_ATTRIBUTES inheritable{sizeof inheritable, nullptr, TRUE};
    const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    return owned(CreateFileW(name, access, sharing, &inheritable, disposition, FILE_ATTRIBUTE_NORMAL, nullptr));
}

}  // namespace

std::vector<std::string> environment() {
    std::vector<std::string> variables;
    const std::unique_ptr<wchar_t, decltype(&FreeEnvironmentStringsW)> block(GetEnvironmentStringsW(),
                                                                             &FreeEnvironmentStringsW);
    for (const wchar_t* each = block.get(); each && *each; each += std::wcslen(each) + 1) {
        std::wstring variable = each;
        // Names have no letter case here.
        CharUpperBuffW(variable.data(), static_cast<DWORD>(std::min(variable.find(L'='), variable.size())));
        variables.push_back(narrow(variable));
    }
    return variables;
}

fs::path own_path() {
    static const wchar_t inside_this_module = 0;
    const DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE module = nullptr;
    if (!GetModuleHandleExW(flags, &inside_this_module, &module)) return {};
    std::wstring name(32768, L'\0');
    name.resize(GetModuleFileNameW(module, name.data(), static_cast<DWORD>(name.size())));
    return name;
}

fs::path make_temporary_folder() {
    std::error_code error;
    const std::string name = std::to_string(GetCurrentProcessId()) + "-" + std::to_string(std::random_device()());
    const fs::path folder = fs::temp_directory_path(error) / ("orthograde-" + name);
    if (error || !fs::create_directory(folder, error))
        throw Problem("No temporary folder can be made. Set TEMP to a folder that has free space.");
    return folder;
}

struct Process::State {
    Owned job{nullptr, &CloseHandle}, process{nullptr, &CloseHandle};
};

Process::Process(std::vector<std::string> arguments, std::vector<std::string> variables, const fs::path& log)
    : state_(std::make_unique<State>()) {
    // Windows would hand a batch file to its shell, which would take paths for commands.
    if (_wcsicmp(fs::u8path(arguments[0]).extension().c_str(), L".exe") != 0)
        throw std::system_error(std::make_error_code(std::errc::executable_format_error));
    std::wstring command, block;
    for (const std::string& argument : arguments) command += as_one_argument(wide(argument)) + L" ";
    for (const std::string& variable : variables) block += wide(variable) + L'\0';

    const Owned input = open_for_child(L"NUL", GENERIC_READ, OPEN_EXISTING);
    const Owned output = open_for_child(log.c_str(), GENERIC_WRITE, CREATE_ALWAYS);
    HANDLE inherited[] = {input.get(), output.get()};
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
    std::vector<char> storage(size);
    STARTUPINFOEXW start{};
    start.StartupInfo.cb = sizeof start;
    start.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
    start.StartupInfo.hStdInput = input.get();
    start.StartupInfo.hStdOutput = start.StartupInfo.hStdError = output.get();
    start.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(storage.data());
    check(InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size));
    const std::unique_ptr<void, void (*)(void*)> list(start.lpAttributeList, [](void* each) {
        DeleteProcThreadAttributeList(static_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(each));
    });
    check(UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, inherited,
                                    sizeof inherited, nullptr, nullptr));

    // A virtual environment's python.exe only starts the real one, so the job is what gets ended.
    state_->job = owned(CreateJobObjectW(nullptr, nullptr));
    const DWORD flags = CREATE_NO_WINDOW | CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT;
    PROCESS_INFORMATION started{};
    check(CreateProcessW(wide(arguments[0]).c_str(), command.data(), nullptr, nullptr, TRUE, flags, block.data(),
                         nullptr, &start.StartupInfo, &started));
    state_->process = owned(started.hProcess);
    AssignProcessToJobObject(state_->job.get(), started.hProcess);
    ResumeThread(owned(started.hThread).get());
}

Process::~Process() {
    if (wait(std::chrono::milliseconds(0))) return;
    TerminateJobObject(state_->job.get(), 1);
    TerminateProcess(state_->process.get(), 1);
    wait(std::chrono::seconds(2));
}

std::optional<int> Process::wait(std::chrono::milliseconds patience) {
    if (WaitForSingleObject(state_->process.get(), static_cast<DWORD>(patience.count())) == WAIT_TIMEOUT)
        return std::nullopt;
    DWORD status = 1;
    GetExitCodeProcess(state_->process.get(), &status);
    return static_cast<int>(status);
}

}  // namespace orthograde::ofx
