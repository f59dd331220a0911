#include "grade_loops.h"

void orthograde::grade_row_baseline(const Operation* operations, std::size_t count, const ExactGrade& exact,
    SourceRow source, TargetRow target, std::ptrdiff_t pixels) {
    grade_row(operations, count, exact, source, target, pixels);
}
