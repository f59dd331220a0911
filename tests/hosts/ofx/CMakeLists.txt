# The plug-in, the strict host and the fuzzer. building.py runs this.
cmake_minimum_required(VERSION 3.18)
project(orthograde_ofx_tests LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)
find_package(Threads REQUIRED)

add_subdirectory(../../../ofx_bridge plugin)
set_target_properties(orthograde_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# The loops for each instruction set reuse their names.
get_target_property(native orthograde_native SOURCE_DIR)
file(GLOB loops ${native}/*_baseline.cpp)
set_source_files_properties(${loops} TARGET_DIRECTORY orthograde_native PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(strict_host host/images.cpp host/main.cpp host/properties.cpp host/suites.cpp)
target_link_libraries(strict_host PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(strict_host PROPERTIES UNITY_BUILD ON)
# It is still linked to the sanitizers, which guard what it allocates. Only the plug-in's code is on trial.
target_compile_options(strict_host PRIVATE -fno-sanitize=all)

add_executable(fuzz_look fuzz_look.cpp)
target_link_libraries(fuzz_look PRIVATE orthograde_ofx_look)
