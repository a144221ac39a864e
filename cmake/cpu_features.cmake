# Looks for Google's cpu_features, where the choice of a kernel needs it. If one can be used, this
# sets cpu_features_file, and cpu_features_is_static.
set(cpu_features_file "")
set(cpu_features_is_static FALSE)
if(NOT LIBJSON_IS_X86_64 AND NOT (LIBJSON_IS_AARCH64 AND CMAKE_SYSTEM_NAME STREQUAL "Linux"))
  return()
endif()

find_package(CpuFeatures CONFIG QUIET)
if(CpuFeatures_FOUND)
  get_target_property(cpu_features_is_imported CpuFeatures::cpu_features IMPORTED)
  get_target_property(cpu_features_type CpuFeatures::cpu_features TYPE)
endif()

if(CpuFeatures_FOUND AND cpu_features_is_imported)
  # What was found may be for another target, or may not be position-independent.
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES CpuFeatures::cpu_features)
  set(CMAKE_REQUIRED_DEFINITIONS -DLJ_HAS_CPU_FEATURES)
  set(CMAKE_REQUIRED_INCLUDES ${PROJECT_SOURCE_DIR}/src)
  if(LIBJSON_IS_ELF)
    set(CMAKE_REQUIRED_FLAGS -fPIC)
    set(CMAKE_REQUIRED_LINK_OPTIONS -shared)
  endif()
  check_c_source_compiles("#include \"simd/cpu.c\"
    int main(void) { return (int)lj_cpu_level(); }" LIBJSON_CAN_USE_CPU_FEATURES)
  cmake_pop_check_state()
  if(LIBJSON_CAN_USE_CPU_FEATURES)
    get_target_property(cpu_features_file CpuFeatures::cpu_features LOCATION)
  endif()
elseif(CpuFeatures_FOUND AND LIBJSON_IS_ELF AND cpu_features_type STREQUAL "STATIC_LIBRARY")
  set(cpu_features_file $<TARGET_FILE:CpuFeatures::cpu_features>) # the parent project builds it
endif()

if(cpu_features_file)
  string(COMPARE EQUAL ${cpu_features_type} STATIC_LIBRARY cpu_features_is_static)
  message(STATUS "libjson will choose a kernel with cpu_features")
else()
  message(STATUS "No cpu_features was found for this target, so libjson will ask the compiler which kernel to use")
endif()
