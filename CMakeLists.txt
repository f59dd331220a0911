cmake_minimum_required(VERSION 3.18)
project(orthograde LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(WARNING "No C++ compiler was found: OrthoGrade will render with NumPy, several times slower.")
  return()
endif()
enable_language(CXX)

add_subdirectory(core/native)
install(TARGETS orthograde_kernel LIBRARY DESTINATION orthograde/render COMPONENT kernel)
add_subdirectory(ofx_bridge)
