#include "effect/buttons.h"

#include <cmath>
#include <utility>

#include "child/core.h"
#include "child/exr.h"
#include "effect/kept_frames.h"
#include "look/reading.h"
#include "look/storage.h"
#include "look/unicode.h"
#include "pixels/alpha.h"
#include "problem.h"

namespace orthograde::ofx {
namespace {

namespace fs = std::filesystem;
using Strings = std::vector<std::string>;

constexpr double kUsualSeconds = 3;

// No path that starts at the root can be taken for an option.
std::string absolute(const std::string& path) { return fs::absolute(fs::u8path(path)).u8string(); }

std::string file_name(const std::string& path) { return fs::u8path(path).filename().u8string(); }

// Written without a decimal point, which would follow the locale.
std::string as_text(double fraction) { return std::to_string(std::llround(fraction * 1e9)) + "e-9"; }

// The core's messages name its options and our temporary files.
std::string in_plug_in_terms(std::string message) {
    const std::pair<std::string, std::string> terms[] = {{"--reference-space", "Ref Space"},
                                                         {"--source-space", "Colour Space"},
                                                         {"--space", "Colour Space"},
                                                         {"--ignore-alpha", "Alpha to Ignored"},
                                                         {"Source-input.exr", "The Source input"},
                                                         {"Reference-input.exr", "The Reference input"}};
    for (const auto& [theirs, ours] : terms) replace_all(message, theirs, ours);
    return message;
}

// Returns the core's warnings and then its notes, each after a space.
std::string run(const CoreRun& core, const Strings& arguments, const Progress& progress) try {
    std::string warnings, notes;
    // The core does not say how far it is, so the bar follows the clock.
    const auto carry_on = [&](double seconds) { return progress.update(seconds / (seconds + kUsualSeconds)); };
    for (const std::string& line : core.run(arguments, carry_on))
        if (line.rfind("Wrote ", 0) != 0) (line.rfind("Warning: ", 0) == 0 ? warnings : notes) += " " + line;
    return in_plug_in_terms(warnings + notes);
} catch (const Problem& problem) {
    throw Problem(in_plug_in_terms(problem.what()));
}

Inputs fetch_inputs(Effect& effect, double time, bool with_reference) {
    struct Fetching {
        std::atomic<bool>& flag;
        ~Fetching() { flag = false; }
    } const fetching{effect.fetching};
    effect.fetching = true;
    const auto fetch = [&](const Clip& clip) { return clip.fetch(time, clip.whole(time)); };
    return {fetch(effect.source), with_reference ? fetch(effect.reference) : Picture{}};
}

// Resolve says that an unwired input is connected, and may fill it with zeros.
bool is_blank(const Frame& frame) {
    const std::ptrdiff_t bytes = width_of(frame.bounds) * frame.pixel_bytes();
    for (int y = frame.bounds.y1; y < frame.bounds.y2; ++y) {
        const char* const row = frame.at(frame.bounds.x1, y);
        if (std::any_of(row, row + bytes, [](char byte) { return byte != 0; })) return false;
    }
    return true;
}

std::string write_input(const Effect& effect, const Clip& clip, Frame frame, double time, const std::string& path) {
    frame.extent = frame.bounds;
    frame.alpha = effect.alpha_for(frame, clip, time);
    write_exr(path, frame);
    return path;
}

Look earlier_look(Effect& effect, double time) try { return *effect.look(time); } catch (const Problem&) {
    return {};  // Analyse is a way to replace a bad one
}

}  // namespace

Outcome analyse(Effect& effect, double time) {
    const Controls& controls = effect.controls;
    const std::string file = controls.path(control::kReferenceFile, time), mode = controls.mode(time);
    const Space& space = controls.space(time);
    const Space* reference_space = controls.reference_space(time);
    const Problem no_reference("There is no reference picture. Choose a Ref File, or connect the Reference input.");
    if (!effect.source.is_connected())
        throw Problem("The Source input is not connected. Connect it, and press Analyse again.");
    if (file.empty() && !effect.reference.is_connected()) throw no_reference;
    if (file.empty() && !reference_space) reference_space = &space;

    const CoreRun core;
    const Progress progress(effect.handle, "OrthoGrade: analysing");
    Inputs inputs = host().is_resolve ? Inputs{} : fetch_inputs(effect, time, file.empty());
    if (!inputs.source) inputs = kept_frames().held(&effect, time);
    if (!inputs.source) {
        kept_frames().watch(&effect, time);
        if (host().is_resolve) return {"Reading this frame. Press Analyse again."};
        throw Problem(
            "The host gave no picture for this frame. Check that the viewer shows it, then press Analyse again.");
    }
    if (file.empty() && (!inputs.reference || is_blank(inputs.reference.frame))) throw no_reference;
    kept_frames().forget(&effect);

    const std::string result = core.file("look.json");
    Strings arguments{"fit", "-o", result, "--mode", mode, "--source-space", space.core_name};
    if (reference_space) arguments.insert(arguments.end(), {"--reference-space", reference_space->core_name});
    if (const std::string moments = controls.moments(time); !moments.empty())
        arguments.insert(arguments.end(), {"--moments", moments});
    const std::string diffusion = controls.diffusion_method(time);
    if (!diffusion.empty()) arguments.push_back("--diffusion=" + diffusion);
    arguments.push_back(write_input(effect, effect.source, inputs.source.frame, time, core.file("Source-input.exr")));
    arguments.push_back(file.empty() ? write_input(effect, effect.reference, inputs.reference.frame, time,
                                                   core.file("Reference-input.exr"))
                                     : absolute(file));
    inputs = {};

    const std::string remarks = run(core, arguments, progress);
    const Look earlier = diffusion.empty() ? earlier_look(effect, time) : Look{};
    return {"Matched to " + (file.empty() ? "the Reference input" : file_name(file)) + " in " + mode + " mode." +
                (earlier.diffusion.empty() ? "" : " The diffusion was kept.") + remarks,
            with_diffusion_of(load_look(result), earlier)};
}

Outcome export_look(Effect& effect, double time) {
    const Controls& controls = effect.controls;
    const std::shared_ptr<const Look> look = effect.look(time);
    const std::string path = controls.path(control::kExportFile, time);
    if (look->text.empty()) throw Problem("There is no look to export. Press Analyse, or choose a Look File.");
    if (path.empty()) throw Problem("There is no file to write. Set Export To, ending it in .cube, .clf or .json.");

    const CoreRun core;
    const Progress progress(effect.handle, "OrthoGrade: exporting");
    write_file(core.file("look.json"), look->text);
    const Strings arguments{"export",
                            core.file("look.json"),
                            "-o",
                            absolute(path),
                            "--space",
                            controls.space(time).core_name,
                            "--strength",
                            as_text(controls.fraction(control::kMix, time)),
                            "--diffusion-amount",
                            as_text(controls.fraction(control::kDiffusion, time))};
    return {"Exported " + file_name(path) + "." + run(core, arguments, progress)};
}

Outcome load_look_file(Effect& effect, double time) {
    const std::string path = effect.controls.path(control::kLookFile, time);
    if (path.empty()) throw Problem("There is no file to read. Choose a Look File.");
    return {"Loaded " + file_name(path) + ".", load_look(path)};
}

}  // namespace orthograde::ofx
