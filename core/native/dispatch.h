// Which vector instructions this process uses.
#pragma once

namespace orthograde {

enum class InstructionSet { baseline, avx2, avx512 };

// The widest set that the CPU has. ORTHOGRADE_KERNEL=baseline or avx2 caps it.
InstructionSet instruction_set();

const char* name_of(InstructionSet set);

}  // namespace orthograde
