#include "pixels/transfer.h"

#include <cfloat>
#include <cmath>

#include "lanes.h"

namespace orthograde::ofx {
namespace {

static_assert(kLanes <= kTransferPadding);

// SMPTE ST 2084, with 1 as 100 nits.
constexpr float kPqM1 = 2610.0f / 16384, kPqM2 = 2523.0f / 32, kPqPeak = 100;
constexpr float kPqC1 = 107.0f / 128, kPqC2 = 2413.0f / 128, kPqC3 = 2392.0f / 128;
// Academy S-2014-003.
constexpr float kCcGain = 17.52f, kCcLift = 9.72f, kCcFloor = 1.0f / 65536;

Floats at_least(Floats value, float least) { return value > least ? value : splat(least); }
Floats size_of(Floats value) { return from_bits(bits_of(value) & INT32_MAX); }
Floats times_sign_of(Floats sign, Floats value) { return from_bits(bits_of(value) ^ (bits_of(sign) & INT32_MIN)); }
Floats two_to_the(Floats log) { return signed_exp2(log, splat(1)); }
Floats power(Floats value, float exponent) { return signed_exp2(log2_of_magnitude(value) * exponent, value); }

template <typename Function>
void change_each(float* values, int count, Function function) {
    for (int i = 0; i < count; i += kLanes) {
        const Floats value = load<Floats>(values + i);
        store(values + i, size_of(value) <= FLT_MAX ? function(value) : value);
    }
}

// A straight line, as floats.
struct Line {
    float slope, offset;

    Line(double times, double plus) : slope(static_cast<float>(times)), offset(static_cast<float>(plus)) {}
    Floats operator()(Floats value) const { return value * slope + offset; }
};

template <typename Function>
void decode_with(const Transfer& curve, float* values, int count, Function inverse) {
    const Line before(1 / curve.gain, -curve.lift / curve.gain), after(1 / curve.scale, -curve.shift / curve.scale);
    const bool toed = curve.toe_slope > 0, mirror = curve.mirrored;
    const float black = static_cast<float>(curve.black), toe_slope = toed ? static_cast<float>(1 / curve.toe_slope) : 0;
    const float toe_top = toed ? static_cast<float>(curve.toe_slope * curve.toe) : -FLT_MAX;
    change_each(values, count, [=](Floats code) {
        const Floats above_black = mirror ? size_of(code - black) : code - black;
        const Floats light =
            above_black <= toe_top ? above_black * toe_slope : after(inverse(before(above_black + black)));
        return mirror ? times_sign_of(code - black, light) : light;
    });
}

template <typename Function>
void encode_with(const Transfer& curve, float* values, int count, Function function) {
    const Line before(curve.scale, curve.shift), after(curve.gain, curve.lift - curve.black);
    const bool mirror = curve.mirrored;
    const float black = static_cast<float>(curve.black), toe_slope = static_cast<float>(curve.toe_slope);
    const float toe = curve.toe_slope > 0 ? static_cast<float>(curve.toe) : -FLT_MAX;
    change_each(values, count, [=](Floats given) {
        const Floats light = mirror ? size_of(given) : given;
        const Floats above_black = light <= toe ? light * toe_slope : after(function(before(light)));
        return (mirror ? times_sign_of(given, above_black) : above_black) + black;
    });
}

Floats from_pq(Floats code) {
    const Floats root = power(size_of(code), 1 / kPqM2);
    const Floats ratio = at_least(root - kPqC1, 0) / at_least(kPqC2 - kPqC3 * root, 0);
    return times_sign_of(code, power(ratio, 1 / kPqM1) * kPqPeak);
}

Floats to_pq(Floats light) {
    const Floats root = power(size_of(light) * (1 / kPqPeak), kPqM1);
    return times_sign_of(light, power((kPqC1 + kPqC2 * root) / (1.0f + kPqC3 * root), kPqM2));
}

Floats from_acescc(Floats code) {
    const Floats light = two_to_the(code * kCcGain - kCcLift);
    return light < 2 * kCcFloor ? (light - kCcFloor) * 2.0f : light;
}

Floats to_acescc(Floats light) {
    const Floats lifted = light < 2 * kCcFloor ? at_least(light, 0) * 0.5f + kCcFloor : light;
    return (log2_of_magnitude(lifted) + kCcLift) * (1 / kCcGain);
}

}  // namespace

void Transfer::decode(float* values, int count) const {
    const float exponent = static_cast<float>(gamma);
    switch (shape) {
    case Shape::linear: return;
    case Shape::log: return decode_with(*this, values, count, [](Floats x) { return two_to_the(x); });
    case Shape::power: return decode_with(*this, values, count, [=](Floats x) { return power(x, exponent); });
    case Shape::acescc: return change_each(values, count, from_acescc);
    case Shape::pq: return change_each(values, count, from_pq);
    }
}

void Transfer::encode(float* values, int count) const {
    const float exponent = static_cast<float>(1 / gamma);
    switch (shape) {
    case Shape::linear: return;
    case Shape::log:
        return encode_with(*this, values, count, [](Floats x) { return log2_of_magnitude(at_least(x, FLT_MIN)); });
    case Shape::power: return encode_with(*this, values, count, [=](Floats x) { return power(x, exponent); });
    case Shape::acescc: return change_each(values, count, to_acescc);
    case Shape::pq: return change_each(values, count, to_pq);
    }
}

Transfer log_curve(double base, double gain, double lift, double scale, double shift) {
    Transfer curve{Transfer::Shape::log, gain / std::log2(base), lift, scale, shift};
    curve.black = shift > 0 ? curve.gain * std::log2(shift) + lift : 0;
    return curve;
}

Transfer with_toe(Transfer log, double toe, double slope) {
    const double inside = log.scale * toe + log.shift;
    log.toe = toe;
    log.toe_slope = slope > 0 ? slope : log.gain * log.scale / (inside * std::log(2.0));
    log.black = log.gain * std::log2(inside) + log.lift - log.toe_slope * toe;
    return log;
}

Transfer gamma_curve(double gamma, double offset) {
    Transfer curve{Transfer::Shape::power, 1 + offset, -offset, 1, 0, gamma};
    if (offset > 0) {
        const double toe_code = offset / (gamma - 1);
        curve.toe = std::pow((toe_code + offset) / (1 + offset), gamma);
        curve.toe_slope = toe_code / curve.toe;
    }
    return curve;
}

Transfer mirrored(Transfer curve) {
    curve.mirrored = true;
    return curve;
}

}  // namespace orthograde::ofx
