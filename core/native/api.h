// Marks the C functions that Python loads with ctypes. They are private to the package.
#pragma once

#ifdef _WIN32
#define ORTHOGRADE_API extern "C" __declspec(dllexport)
#else
#define ORTHOGRADE_API extern "C" __attribute__((visibility("default")))
#endif
