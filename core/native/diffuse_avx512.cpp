#include "diffuse_loops.h"

const orthograde::DiffuseLoops orthograde::diffuse_loops_avx512 = kDiffuseLoops;
