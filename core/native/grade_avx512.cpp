#include "grade_loops.h"

void orthograde::grade_row_avx512(const Operation* operations, std::size_t count, SourceRow source,
    TargetRow target, std::ptrdiff_t pixels) {
    grade_row(operations, count, source, target, pixels);
}
