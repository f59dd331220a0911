// A vector of floats as wide as this file's compiler flags allow, and the maths that the loops need.
// Everything has internal linkage, because each instruction set gets its own copy.
#pragma once

#include <cstdint>
#include <cstring>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace orthograde {
namespace {

#if !defined(__GNUC__) && !defined(__clang__)
constexpr int kLanes = 1;
using Floats = float;
using Ints = std::int32_t;
inline Floats to_floats(Ints value) { return static_cast<float>(value); }
#else
#if defined(__AVX512F__)
constexpr int kLanes = 16;
#elif defined(__AVX2__)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = std::int32_t __attribute__((vector_size(4 * kLanes)));
inline Floats to_floats(Ints value) { return __builtin_convertvector(value, Floats); }
#endif

template <typename To>
inline To load(const void* address) {
    To value;
    std::memcpy(&value, address, sizeof value);
    return value;
}

inline void store(float* address, Floats value) { std::memcpy(address, &value, sizeof value); }
inline Floats splat(float value) { return value - Floats{}; }
inline Ints bits_of(Floats value) { return load<Ints>(&value); }
inline Floats from_bits(Ints bits) { return load<Floats>(&bits); }
inline Floats magnitude(Floats value) { return from_bits(bits_of(value) & INT32_MAX); }
inline Floats with_sign_of(Floats sign, Floats positive) {
    return from_bits(bits_of(positive) | (bits_of(sign) & INT32_MIN));
}

// table[index] in each lane. At least kLanes entries must be readable; small tables stay in registers.
template <int Size>
inline Floats look_up(const float* table, Ints index) {
    if constexpr (Size == 1) return splat(table[0]);
#if defined(__AVX512F__)
    else if constexpr (Size <= 16) return _mm512_maskz_permutexvar_ps(0xffff, __m512i(index), load<Floats>(table));
    else if constexpr (Size == 32)
        return _mm512_permutex2var_ps(load<Floats>(table), __m512i(index), load<Floats>(table + 16));
#elif defined(__AVX2__)
    else if constexpr (Size <= 8) return _mm256_permutevar8x32_ps(load<Floats>(table), __m256i(index));
#endif
#ifdef __AVX2__
    else {
        constexpr int half = Size / 2;
        return (index & half) != 0 ? look_up<half>(table + half, index) : look_up<half>(table, index);
    }
#else
    else {
        std::int32_t indices[kLanes];
        float values[kLanes];
        std::memcpy(indices, &index, sizeof index);
        for (int lane = 0; lane < kLanes; ++lane) values[lane] = table[indices[lane]];
        return load<Floats>(values);
    }
#endif
}

// log2 of a positive value, within 2e-7 plus rounding. Zero gives -127.
inline Floats log2_of(Floats value) {
    constexpr std::int32_t kRootHalf = 0x3f3504f3;
    const Ints exponent = (bits_of(value) - kRootHalf) >> 23;
    const Floats m = from_bits(bits_of(value) - exponent * (1 << 23)) - 1.0f;
    Floats sum = splat(-0.14574579f);
    sum = sum * m + 0.236893056f;
    sum = sum * m - 0.250069692f;
    sum = sum * m + 0.28670714f;
    sum = sum * m - 0.360087135f;
    sum = sum * m + 0.480939455f;
    sum = sum * m - 0.721357151f;
    sum = sum * m + 1.44269477f;
    return sum * m + to_floats(exponent);
}

// 2^value, within 2e-7 of it. It underflows to zero and overflows to infinity.
inline Floats exp2_of(Floats value) {
    constexpr float kRounder = 12582912.0f + 127.0f;  // adding it leaves the biased exponent in the low bits
    value = value > -127.0f ? value : splat(-127.0f);
    value = value < 128.0f ? value : splat(128.0f);
    const Floats rounded = value + kRounder;
    const Floats f = value - (rounded - kRounder);
    Floats sum = splat(0.00132647234f);
    sum = sum * f + 0.00967151833f;
    sum = sum * f + 0.055507338f;
    sum = sum * f + 0.24022242f;
    sum = sum * f + 0.693146978f;
    return (sum * f + 1.0f) * from_bits((bits_of(rounded) & 0xff) << 23);
}

}  // namespace
}  // namespace orthograde
