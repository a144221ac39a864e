# libjson.so and libjson.a, from one set of objects.

find_package(CpuFeatures CONFIG QUIET)
if(NOT CpuFeatures_FOUND)
  message(FATAL_ERROR "libjson needs Google's cpu_features (on Debian: libcpu-features-dev)")
endif()
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)

# What every target of the project's own C is compiled with.
function(libjson_own_code target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
  target_compile_definitions(${target} PRIVATE _POSIX_C_SOURCE=200809L)
  if(LIBJSON_STRICT AND NOT ARGN STREQUAL "LENIENT")
    target_compile_options(${target} PRIVATE
      -Werror -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef -Wvla -Wformat=2
      -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings)
  endif()
endfunction()

function(libjson_objects target)
  add_library(${target} OBJECT ${ARGN})
  libjson_own_code(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_include_directories(${target} PRIVATE include src)
  # Correct rounding rests on each floating-point step being done as it is written.
  target_compile_options(${target} PRIVATE
    -fno-fast-math -ffp-contract=off $<$<C_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  # Packing the two words of a value into a vector only delays whoever reads them next.
  target_compile_options(${target} PRIVATE -fno-tree-slp-vectorize)
endfunction()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     src/core/*.c src/dom/*.c src/number/*.c src/parse/*.c src/stream/*.c
     src/stream/framing/*.c src/write/*.c)
include(cmake/kernels.cmake)
libjson_objects(libjson_objects ${sources} ${kernel_sources})

# cpu_features is linked into its one user ahead of time, and its names are made local. So libjson.a
# is complete, and does not clash with a program's own copy of cpu_features.
libjson_objects(libjson_cpu src/simd/cpu.c)
set_target_properties(libjson_cpu PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
target_compile_options(libjson_cpu PRIVATE -fno-lto -fno-sanitize=all -fno-profile-arcs)
target_link_libraries(libjson_cpu PRIVATE CpuFeatures::cpu_features)
get_target_property(cpu_features_type CpuFeatures::cpu_features TYPE)
if(cpu_features_type STREQUAL "STATIC_LIBRARY")
  set(cpu_object ${PROJECT_BINARY_DIR}/cpu_with_features.o)
  add_custom_command(OUTPUT ${cpu_object}
    COMMAND ${CMAKE_LINKER} -r -o ${cpu_object} $<TARGET_OBJECTS:libjson_cpu>
            $<TARGET_FILE:CpuFeatures::cpu_features>
    COMMAND ${CMAKE_OBJCOPY} --keep-global-symbol=lj_cpu_level ${cpu_object}
    DEPENDS libjson_cpu $<TARGET_OBJECTS:libjson_cpu> VERBATIM)
  add_custom_target(libjson_cpu_object DEPENDS ${cpu_object})
else()
  message(FATAL_ERROR "libjson links cpu_features in, so it needs a static, position-independent "
                      "build of it (-DBUILD_SHARED_LIBS=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON)")
endif()

add_library(libjson SHARED $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
add_library(libjson_static STATIC $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
add_library(libjson::libjson ALIAS libjson)
add_library(libjson::static ALIAS libjson_static)
foreach(target libjson libjson_static)
  add_dependencies(${target} libjson_cpu_object)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME json LINKER_LANGUAGE C)
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE ${CMAKE_THREAD_LIBS_INIT})
endforeach()

# Two older, unrelated libraries shipped as libjson.so.0 and libjson.so.1.
set(exports ${PROJECT_SOURCE_DIR}/abi/libjson.map)
set_target_properties(libjson PROPERTIES
  SOVERSION 2 VERSION 2.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH} LINK_DEPENDS ${exports})
target_link_options(libjson PRIVATE LINKER:--version-script=${exports} LINKER:-Bsymbolic-functions)
set_target_properties(libjson_static PROPERTIES EXPORT_NAME static)
