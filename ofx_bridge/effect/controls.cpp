#include "effect/controls.h"

#include <vector>

#include "problem.h"

namespace orthograde::ofx {
namespace {

using namespace control;

constexpr Text kModes[] = {"style", "paper", "shot", "aligned"};
constexpr Text kDiffusionMethods[] = {"off", "mixture", "bands"};
constexpr Alpha kAlphas[] = {Alpha::premultiplied, Alpha::straight, Alpha::ignored};
constexpr int kDefaultMoments[] = {4, 2, 2};
constexpr int kMaxFrameWidth = 65536;

// Labels are short, since Flame cuts them near 12 characters. No text has a percent sign, a bracket or an
// ampersand, each of which upsets some host.
class Describer {
public:
    explicit Describer(Handle descriptor) { host().effects->get_parameters(descriptor, &set_); }

    // What is described next goes into this group.
    void group(Text name, Text label, bool open) {
        group_ = nullptr;
        define("OfxParamTypeGroup", name, label, label).set("OfxParamPropGroupOpen", int{open});
        group_ = name;
    }

    void button(Text name, Text label, Text hint) const { define("OfxParamTypePushButton", name, label, hint); }

    void choice(Text name, Text label, const std::vector<Text>& options, Text hint) const {
        const Properties parameter = fixed("OfxParamTypeChoice", name, label, hint);
        for (std::size_t i = 0; i < options.size(); ++i)
            parameter.set("OfxParamPropChoiceOption", options[i], static_cast<int>(i));
        parameter.set("OfxParamPropDefault", 0);
    }

    void count(Text name, Text label, int initial, int most, Text hint) const {
        set_range(fixed("OfxParamTypeInteger", name, label, hint), initial, most);
    }

    void fraction(Text name, Text label, Text hint) const {
        const Properties parameter = define("OfxParamTypeDouble", name, label, hint);
        set_range(parameter.set("OfxParamPropAnimates", 1).set("OfxParamPropIncrement", 0.01), 1.0, 1.0);
    }

    Properties text(Text name, Text label, Text mode, Text hint, Text initial = "") const {
        return fixed("OfxParamTypeString", name, label, hint)
            .set("OfxParamPropStringMode", mode)
            .set("OfxParamPropDefault", initial);
    }

    void file(Text name, Text label, bool must_exist, Text hint) const {
        text(name, label, "OfxParamStringIsFilePath", hint).set("OfxParamPropStringFilePathExists", int{must_exist});
    }

private:
    Properties define(Text type, Text name, Text label, Text hint) const {
        Handle handle = nullptr;
        host().parameters->define(set_, type, name, &handle);
        const Properties parameter(handle);
        if (group_) parameter.set("OfxParamPropParent", group_);
        return parameter.set("OfxPropLabel", label).set("OfxParamPropScriptName", name).set("OfxParamPropHint", hint);
    }

    Properties fixed(Text type, Text name, Text label, Text hint) const {
        return define(type, name, label, hint).set("OfxParamPropAnimates", 0);
    }

    // Without all four limits, Resolve holds a value near zero.
    template <typename Number>
    static void set_range(const Properties& parameter, Number initial, Number most) {
        parameter.set("OfxParamPropMin", Number{0}).set("OfxParamPropDisplayMin", Number{0});
        parameter.set("OfxParamPropMax", most).set("OfxParamPropDisplayMax", most).set("OfxParamPropDefault", initial);
    }

    Handle set_ = nullptr;
    Text group_ = nullptr;
};

std::vector<Text> with_space_labels(std::vector<Text> labels) {
    for (const Space& space : spaces()) labels.push_back(space.label);
    return labels;
}

}  // namespace

void describe_controls(Handle descriptor) {
    Describer add(descriptor);
    add.choice(kSpace, "Colour Space", with_space_labels({}),
               "The colour space of the pixels that reach this effect. They leave it in the same space.");
    add.file(kReferenceFile, "Ref File", true, "A picture to match. Leave it empty to use the Reference input.");
    add.choice(kReferenceSpace, "Ref Space", with_space_labels({"Automatic"}),
               "The reference's colour space. Automatic reads a file's tags, and takes the Reference input to be "
               "in Colour Space.");
    add.choice(kMode, "Mode", {std::begin(kModes), std::end(kModes)},
               "style: any two pictures, safe for HDR. paper: the published method, with no limits. shot: the same "
               "scene in another take or camera. aligned: the same frame with another grade.");
    add.choice(
        kFitDiffusion, "Fit Softness", {std::begin(kDiffusionMethods), std::end(kDiffusionMethods)},
        "Whether Analyse also measures the reference's diffusion, for which it must show the source's scene. "
        "mixture suits most lenses and filters; bands is the published method. off keeps any earlier diffusion.");
    add.button(kAnalyse, "Analyse", "Fit a look that makes the current frame resemble the reference, and store it.");
    add.text(kStatus, "Status", "OfxParamStringIsSingleLine", "What the last action did.",
             "No look yet. Choose a reference and press Analyse, or choose a Look File.")
        .set("OfxParamPropEnabled", 0);
    add.fraction(kMix, "Mix", "How much of the look's colour change to use.");
    add.fraction(kDiffusion, "Diffusion", "How much of the look's diffusion to use, if it has any.");

    add.group("filesGroup", "Files", true);
    add.file(kLookFile, "Look File", true, "A look made by OrthoGrade. Choosing one copies it into the project.");
    add.button(kReload, "Reload", "Read the Look File again.");
    add.file(kExportFile, "Export To", false, "The file that Export writes, such as look.cube, look.clf or look.json.");
    add.button(kExport, "Export", "Write the look with its Mix. A LUT takes and gives Colour Space.");

    add.group("advancedGroup", "Advanced", false);
    const Text labels[] = {"Moments I", "Moments P", "Moments T"};
    for (int i = 0; i < 3; ++i)
        add.count(kMoments[i], labels[i], kDefaultMoments[i], 4,
                  "How many of mean, variance, skewness and ortho-kurtosis Analyse matches in style and paper "
                  "modes. I is intensity, P is red to green, and T is yellow to blue.");
    add.choice(kAlpha, "Alpha", {"Automatic", "Premultiplied", "Straight", "Ignored"},
               "How alpha relates to the colour. Automatic follows the host, but in Nuke it ignores alpha.");
    add.count(kFrameWidth, "Frame Width", 0, kMaxFrameWidth,
              "The full-size width in pixels that diffusion scales with. 0 takes it from the clip. Set it for "
              "overscan, or for a bounding box that is smaller than the frame.");
    // Visible, since MLT cannot set a secret parameter, and of many lines, since one-line boxes limit their length.
    add.text(kLook, "Stored Look", "OfxParamStringIsMultiLine",
             "The whole look, as the project keeps it. Copy it to another OrthoGrade effect to share the look.");
}

Controls::Controls(Handle effect) {
    host().effects->get_parameters(effect, &set_);
    for (Text name : {kSpace, kAlpha, kMix, kDiffusion, kReferenceFile, kReferenceSpace, kMode, kMoments[0],
                      kMoments[1], kMoments[2], kFitDiffusion, kStatus, kLookFile, kExportFile, kFrameWidth, kLook}) {
        Handle properties = nullptr;
        if (host().parameters->get_handle(set_, name, &handles_[name], &properties) != kOk) handles_[name] = nullptr;
    }
}

template <typename Value>
Value Controls::read(Text name, double time) const {
    Value value{};
    const Handle handle = handles_.at(name);
    if (!handle || host().parameters->get_value_at_time(handle, time, &value) != kOk)
        throw Problem(std::string("The host cannot give the control '") + name +
                      "'. Clear its plug-in cache and restart it.");
    return value;
}

std::string Controls::text(Text name, double time) const {
    const char* const value = read<char*>(name, time);
    return value ? value : "";
}

std::string Controls::path(Text name, double time) const {
    std::string path = text(name, time);
    path.erase(path.find_last_not_of(" \t\r\n") + 1).erase(0, path.find_first_not_of(" \t\r\n"));
    return path.size() > 1 && path.front() == '"' && path.back() == '"' ? path.substr(1, path.size() - 2) : path;
}

double Controls::fraction(Text name, double time) const {
    const double value = read<double>(name, time);
    return value > 0 ? std::min(value, 1.0) : 0;
}

int Controls::integer(Text name, double time) const { return read<int>(name, time); }

std::size_t Controls::choice(Text name, double time, std::size_t count) const {
    const auto index = static_cast<std::size_t>(integer(name, time));
    if (index >= count)
        throw Problem(std::string("The control '") + name +
                      "' has a choice that this plug-in does not know. "
                      "Choose another, or upgrade OrthoGrade.");
    return index;
}

const Space& Controls::space(double time) const { return spaces()[choice(kSpace, time, spaces().size())]; }

std::string Controls::mode(double time) const { return kModes[choice(kMode, time, std::size(kModes))]; }

const Space* Controls::reference_space(double time) const {
    const std::size_t index = choice(kReferenceSpace, time, 1 + spaces().size());
    return index ? &spaces()[index - 1] : nullptr;
}

std::optional<Alpha> Controls::alpha(double time) const {
    const std::size_t index = choice(kAlpha, time, 1 + std::size(kAlphas));
    return index ? std::optional(kAlphas[index - 1]) : std::nullopt;
}

std::string Controls::moments(double time) const {
    std::string counts;
    bool changed = false;
    for (int i = 0; i < 3; ++i) {
        const int count = std::clamp(integer(kMoments[i], time), 0, 4);
        changed = changed || count != kDefaultMoments[i];
        counts += (i ? "," : "") + std::to_string(count);
    }
    return changed ? counts : "";
}

std::string Controls::diffusion_method(double time) const {
    const std::size_t index = choice(kFitDiffusion, time, std::size(kDiffusionMethods));
    return index ? kDiffusionMethods[index] : "";
}

void Controls::write(Text undo_label, const std::map<std::string, std::string>& values) const {
    const ParameterSuite& suite = *host().parameters;
    const bool grouped = suite.begin_edit && suite.begin_edit(set_, undo_label) == kOk;
    bool written = true;
    for (const auto& [name, value] : values) written &= suite.set_value(handles_.at(name), value.c_str()) == kOk;
    if (grouped) suite.end_edit(set_);
    if (!written) throw Problem("The host would not store the result. Check that the effect is not locked.");
}

}  // namespace orthograde::ofx
