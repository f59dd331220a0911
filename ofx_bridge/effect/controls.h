// The effect's parameters. Projects store their names and the indices of their choices, so neither may change.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "host/host.h"
#include "pixels/frame.h"
#include "pixels/spaces.h"

namespace orthograde::ofx {

namespace control {
constexpr Text kSpace = "colourSpace", kAlpha = "alphaMode", kMix = "lookMix", kDiffusion = "diffusionAmount";
constexpr Text kReferenceFile = "referenceFile", kReferenceSpace = "referenceSpace", kMode = "mode";
constexpr Text kMoments[] = {"momentsI", "momentsP", "momentsT"}, kFitDiffusion = "fitDiffusion";
constexpr Text kAnalyse = "analyse", kStatus = "status", kLookFile = "lookFile", kReload = "reloadLook";
constexpr Text kExportFile = "exportFile", kExport = "exportLook", kFrameWidth = "frameWidth", kLook = "storedLook";
}  // namespace control

void describe_controls(Handle descriptor);

// The parameters of one instance. Reading one that the host cannot give throws a Problem.
class Controls {
public:
    explicit Controls(Handle effect);

    std::string text(Text name, double time) const;
    // Without the quotes and spaces that copying a path can add.
    std::string path(Text name, double time) const;
    // Held within 0 to 1.
    double fraction(Text name, double time) const;
    int integer(Text name, double time) const;

    const Space& space(double time) const;
    std::string mode(double time) const;
    // These four are empty at their defaults, which leave the choice to the host or the core.
    const Space* reference_space(double time) const;
    std::optional<Alpha> alpha(double time) const;
    std::string moments(double time) const;
    std::string diffusion_method(double time) const;

    // Only while the host is telling of a change. All the values are one undo step.
    void write(Text undo_label, const std::map<std::string, std::string>& values) const;

private:
    template <typename Value>
    Value read(Text name, double time) const;
    std::size_t choice(Text name, double time, std::size_t count) const;

    Handle set_ = nullptr;
    std::map<std::string, Handle> handles_;
};

}  // namespace orthograde::ofx
