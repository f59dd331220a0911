#include "pixels/spaces.h"

#include <cmath>

namespace orthograde::ofx {
namespace {

constexpr double kNoOffset[3] = {};

// clang-format off
constexpr Gamut kRec709{1, 0, 0, 0, 1, 0, 0, 0, 1};
constexpr Gamut kAp1{
    1.705050993, -0.621792121, -0.083258872,
    -0.130256418, 1.140804737, -0.010548319,
    -0.024003357, -0.128968976, 1.152972333};
constexpr Gamut kAp0{
    2.521686187, -1.134130988, -0.387555199,
    -0.276479914, 1.372719088, -0.096239173,
    -0.015378065, -0.152975336, 1.168353401};
constexpr Gamut kRec2020{
    1.660491002, -0.587641139, -0.072849863,
    -0.124550475, 1.132899897, -0.008349423,
    -0.018150763, -0.100578898, 1.118729661};
constexpr Gamut kP3{
    1.224940176, -0.224940176, 0,
    -0.042056955, 1.042056955, 0,
    -0.019637555, -0.078636046, 1.098273600};
constexpr Gamut kDaVinci{
    1.898731208, -0.788663415, -0.110067793,
    -0.169464261, 1.492262897, -0.322798636,
    -0.121613937, -0.321926127, 1.443540064};
constexpr Gamut kArri3{
    1.617596035, -0.534236424, -0.083359611,
    -0.071010305, 1.337435632, -0.266425328,
    -0.021123886, -0.232374383, 1.253498269};
constexpr Gamut kArri4{
    1.892940497, -0.778000831, -0.114939665,
    -0.206448361, 1.343026099, -0.136577738,
    -0.012258113, -0.157325908, 1.169584020};
constexpr Gamut kBlackmagic{
    1.568505331, -0.519556206, -0.048949125,
    -0.086765931, 1.347785401, -0.261019470,
    -0.052120119, -0.254693737, 1.306813856};
constexpr Gamut kCanon{
    1.923707100, -0.795017881, -0.128689218,
    -0.205045936, 1.499361314, -0.294315378,
    -0.023285584, -0.426778170, 1.450063754};
constexpr Gamut kDji{
    1.674788584, -0.576711110, -0.098077474,
    -0.098555272, 1.336839116, -0.238283845,
    -0.040971741, -0.248454941, 1.289426682};
constexpr Gamut kPanasonic{
    1.806575884, -0.695697274, -0.110878610,
    -0.170090343, 1.305955216, -0.135864873,
    -0.025205784, -0.154468329, 1.179674113};
constexpr Gamut kRed{
    1.981976018, -0.900431837, -0.081544181,
    -0.178143182, 1.500468358, -0.322325176,
    -0.101795966, -0.535263459, 1.637059425};
constexpr Gamut kSony3{
    1.877815678, -0.791276083, -0.086539594,
    -0.177479800, 1.353784194, -0.176304395,
    -0.025901435, -0.153585657, 1.179487092};
constexpr Gamut kSony3Cine{
    1.626856400, -0.536988637, -0.089867764,
    -0.179109430, 1.420863041, -0.241753611,
    -0.044166478, -0.201519201, 1.245685679};
// clang-format on

Gamut inverted(const Gamut& m) {
    const auto at = [&](int row, int column) { return m[row % 3 * 3 + column % 3]; };
    const auto cofactor = [&](int r, int c) {
        return at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1);
    };
    const double determinant = m[0] * cofactor(0, 0) + m[1] * cofactor(0, 1) + m[2] * cofactor(0, 2);
    Gamut inverse{};
    for (int i = 0; i < 9; ++i) inverse[i] = cofactor(i % 3, i / 3) / determinant;
    return inverse;
}

std::vector<Space> make_spaces() {
    const Transfer linear, acescc{Transfer::Shape::acescc}, pq{Transfer::Shape::pq};
    const Transfer srgb = gamma_curve(2.4, 0.055);
    const Transfer acescct = with_toe(log_curve(2, 1 / 17.52, 9.72 / 17.52, 1, 0), 0.0078125);
    const Transfer davinci = with_toe(log_curve(2, 0.07329248, 0.51304736, 1, 0.0075), 0.00262409, 10.44426855);
    const Transfer logc3 = with_toe(log_curve(10, 0.2471896383, 0.3855369987, 1 / 0.18, 0.05227227503), 0.0105909905);
    const Transfer logc4 = with_toe(log_curve(2, 0.06479541963, -0.2959083927, 2231.826309, 64), -0.01805699612);
    const Transfer film5 = with_toe(log_curve(std::exp(1.0), 0.08692876065, 0.5300133392, 1, 0.005494072432), 0.005);
    const Transfer clog2 = mirrored(log_curve(10, 0.24136077, 0.092864125, 87.099375 / 0.9, 1));
    const Transfer clog3 =
        mirrored(with_toe(log_curve(10, 0.36726845, 0.12240537, 14.98325 / 0.9, 1), 0.014 * 0.9, 1.9754798 / 0.9));
    const Transfer dlog = with_toe(log_curve(10, 0.2566629707, 0.5845550491, 0.9892, 0.0108), 0.00758078675);
    const Transfer vlog = with_toe(log_curve(10, 0.241514, 0.598206, 1, 0.00873), 0.01);
    const Transfer log3g10 = with_toe(log_curve(10, 0.224282, 0, 155.975327, 2.55975327), -0.01);
    const Transfer slog3 =
        with_toe(log_curve(10, 261.5 / 1023, 420.0 / 1023, 1 / 0.19, 0.01 / 0.19), 0.01125, 6.621943712);
    const double film_black = std::pow(10.0, (95 - 685) / 300.0);
    const Transfer cineon = log_curve(10, 300.0 / 1023, 685.0 / 1023, 1 - film_black, film_black);
    return {
        {"Linear Rec.709", "lin_rec709_scene", linear, kRec709},
        {"ACEScg", "lin_ap1_scene", linear, kAp1},
        {"ACES2065-1", "lin_ap0_scene", linear, kAp0},
        {"Linear Rec.2020", "lin_rec2020_scene", linear, kRec2020},
        {"Linear P3-D65", "lin_p3d65_scene", linear, kP3},
        {"Linear DaVinci Wide Gamut", "ocio:lin_dwg_scene", linear, kDaVinci},
        {"Linear ARRI Wide Gamut 3", "ocio:lin_awg3_scene", linear, kArri3},
        {"Linear ARRI Wide Gamut 4", "ocio:lin_awg4_scene", linear, kArri4},
        {"Rec.709 Gamma 2.4", "g24_rec709_display", mirrored(gamma_curve(2.4)), kRec709},
        {"Rec.709 Gamma 2.2", "g22_rec709_display", mirrored(gamma_curve(2.2)), kRec709},
        {"Rec.709 Camera", "ocio:itu709_rec709_scene", gamma_curve(1 / 0.45, 0.099), kRec709},
        {"sRGB", "srgb_rec709_scene", srgb, kRec709},
        {"Display P3", "srgb_p3d65_scene", srgb, kP3},
        {"P3-D65 Gamma 2.6", "g26_p3d65_display", mirrored(gamma_curve(2.6)), kP3},
        {"Rec.2100 PQ", "pq_rec2020_display", pq, kRec2020},
        {"P3-D65 PQ", "pq_p3d65_display", pq, kP3},
        {"DaVinci Intermediate", "ocio:davinci_dwg_scene", davinci, kDaVinci},
        {"ACEScct", "ocio:acescct_ap1_scene", acescct, kAp1},
        {"ACEScc", "ocio:acescc_ap1_scene", acescc, kAp1},
        {"ARRI LogC3", "ocio:arrilogc3_awg3_scene", logc3, kArri3},
        {"ARRI LogC4", "ocio:arrilogc4_awg4_scene", logc4, kArri4},
        {"Blackmagic Film Gen 5", "ocio:bmdfilm5_wg5_scene", film5, kBlackmagic},
        {"Canon Log 2", "ocio:canonlog2_cgamutd55_scene", clog2, kCanon},
        {"Canon Log 3", "ocio:canonlog3_cgamutd55_scene", clog3, kCanon},
        {"DJI D-Log", "ocio:djilog_dgamut_scene", dlog, kDji},
        {"Panasonic V-Log", "ocio:vlog_vgamut_scene", vlog, kPanasonic},
        {"RED Log3G10", "ocio:redlog3g10_rwg_scene", log3g10, kRed},
        {"Sony S-Log3 S-Gamut3", "ocio:slog3_sgamut3_scene", slog3, kSony3},
        {"Sony S-Log3 S-Gamut3.Cine", "ocio:slog3_sgamut3cine_scene", slog3, kSony3Cine},
        {"Cineon", "cineon", cineon, kRec709},
    };
}

}  // namespace

bool Space::is_rec709() const { return gamut == kRec709; }

void Space::add_to_rec709(Grade& grade) const {
    if (!is_rec709()) grade.add_matrix(gamut.data(), kNoOffset);
}

void Space::add_from_rec709(Grade& grade) const {
    if (!is_rec709()) grade.add_matrix(inverted(gamut).data(), kNoOffset);
}

const std::vector<Space>& spaces() {
    static const std::vector<Space> all = make_spaces();
    return all;
}

}  // namespace orthograde::ofx
