#include "dispatch.h"

#include <cstdlib>
#include <cstring>
#include <initializer_list>

namespace orthograde {
namespace {

InstructionSet widest_supported() {
#ifdef ORTHOGRADE_X86_DISPATCH
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return InstructionSet::avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return InstructionSet::avx2;
#endif
    return InstructionSet::baseline;
}

InstructionSet choose() {
    const InstructionSet widest = widest_supported();
    const char* wanted = std::getenv("ORTHOGRADE_KERNEL");
    for (InstructionSet set : {InstructionSet::baseline, InstructionSet::avx2}) {
        if (wanted && std::strcmp(wanted, name_of(set)) == 0 && set < widest) return set;
    }
    return widest;
}

}  // namespace

InstructionSet instruction_set() {
    static const InstructionSet chosen = choose();
    return chosen;
}

const char* name_of(InstructionSet set) {
    return set == InstructionSet::avx512 ? "avx512" : set == InstructionSet::avx2 ? "avx2" : "baseline";
}

}  // namespace orthograde
