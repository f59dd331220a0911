# Builds OrthoGrade.ofx.bundle, alone or as part of the Python package.
cmake_minimum_required(VERSION 3.18)
project(orthograde_ofx LANGUAGES CXX)

if(NOT TARGET orthograde_native)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  add_subdirectory(../core/native native EXCLUDE_FROM_ALL)
endif()

if(APPLE)
  set(architecture MacOS)
elseif(WIN32)
  set(architecture Win64)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(architecture Linux-x86-64)
else()
  set(architecture Linux-${CMAKE_SYSTEM_PROCESSOR})
endif()
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/OrthoGrade.ofx.bundle)
configure_file(Info.plist ${bundle}/Contents/Info.plist COPYONLY)

# The look reader is apart so that the fuzzer can link it.
add_library(orthograde_ofx_look STATIC EXCLUDE_FROM_ALL
  look/json.cpp look/look.cpp look/reading.cpp look/storage.cpp look/unicode.cpp)
target_include_directories(orthograde_ofx_look PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(orthograde_ofx_look PUBLIC orthograde_native)

add_library(orthograde_ofx MODULE plugin.cpp
  child/core.cpp child/exr.cpp child/json_object.cpp child/system_$<IF:$<BOOL:${WIN32}>,windows,posix>.cpp
  effect/buttons.cpp effect/changes.cpp effect/controls.cpp effect/effect.cpp effect/host_colour.cpp
  effect/kept_frames.cpp effect/look_file.cpp effect/panel.cpp effect/recipes.cpp effect/rendering.cpp
  host/clip.cpp host/host.cpp
  pixels/alpha.cpp pixels/frame.cpp pixels/grader.cpp pixels/render.cpp pixels/spaces.cpp pixels/transfer.cpp
  pixels/treatment.cpp)
target_link_libraries(orthograde_ofx PRIVATE orthograde_ofx_look ${CMAKE_DL_LIBS})
# The empty generator expression stops Visual Studio and Xcode from adding a folder for the configuration.
set_target_properties(orthograde_ofx PROPERTIES PREFIX "" OUTPUT_NAME OrthoGrade SUFFIX .ofx
  LIBRARY_OUTPUT_DIRECTORY ${bundle}/Contents/${architecture}$<0:>)

# Most of a file's time goes on the standard headers, so all at once is much quicker.
# The macros of windows.h must stay apart.
set_source_files_properties(child/system_windows.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
foreach(target orthograde_ofx orthograde_ofx_look)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_compile_definitions(${target} PRIVATE $<$<BOOL:${WIN32}>:NOMINMAX>)
  target_compile_options(${target} PRIVATE "$<IF:$<BOOL:${MSVC}>,/utf-8,-Wall;-Wextra>")
endforeach()

if(APPLE)
  target_link_options(orthograde_ofx PRIVATE
    LINKER:-exported_symbol,_OfxGetNumberOfPlugins LINKER:-exported_symbol,_OfxGetPlugin)
elseif(MINGW)
  target_link_options(orthograde_ofx PRIVATE -static $<$<CONFIG:Release>:-s>)
elseif(NOT WIN32)
  target_link_options(orthograde_ofx PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map $<$<CONFIG:Release>:-s>)
  # A missing symbol would otherwise show only as an effect that no host lists. Clang's sanitizers leave some.
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    target_link_options(orthograde_ofx PRIVATE LINKER:--no-undefined)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 9)
    target_link_libraries(orthograde_ofx_look PUBLIC stdc++fs)
  endif()
  # Hosts load a C++ library of their own, which may be older than the compiler's.
  include(CheckLinkerFlag)
  check_linker_flag(CXX "-static-libstdc++;-static-libgcc" ORTHOGRADE_OFX_STATIC_RUNTIME)
  if(ORTHOGRADE_OFX_STATIC_RUNTIME)
    target_link_options(orthograde_ofx PRIVATE -static-libstdc++ -static-libgcc LINKER:--gc-sections)
  endif()
endif()

if(CMAKE_PROJECT_NAME STREQUAL "orthograde")
  # In the package, the plug-in is built as a step of installing, where its failure need not stop the rest.
  set_target_properties(orthograde_ofx PROPERTIES EXCLUDE_FROM_ALL ON)
  install(CODE "
    execute_process(RESULT_VARIABLE failed COMMAND \"${CMAKE_COMMAND}\" --build \"${CMAKE_BINARY_DIR}\"
      --config \"\${CMAKE_INSTALL_CONFIG_NAME}\" --target orthograde_ofx)
    if(failed)
      message(WARNING \"The OpenFX plug-in did not build, so OrthoGrade is installed without it.\")
    else()
      file(INSTALL \"${bundle}\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}/orthograde/ofx\" USE_SOURCE_PERMISSIONS)
    endif()" COMPONENT ofx)
else()
  install(DIRECTORY ${bundle} DESTINATION . USE_SOURCE_PERMISSIONS)
endif()
