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
     src/bind/*.c src/core/*.c src/core/system/*.c src/dom/*.c src/number/*.c src/parse/*.c src/patch/*.c src/query/*.c
     src/stream/*.c
     src/stream/framing/*.c src/write/*.c)
include(cmake/kernels.cmake)
libjson_objects(libjson_objects ${sources} ${kernel_sources})

# libjson_prelink(OUTPUT OBJECT_LIBRARY WITH FILE OBJCOPY_ARGUMENT...)
# Links objects and one more file into a single object, and makes the names that they share local.
function(libjson_prelink output objects with file)
  set_target_properties(${objects} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  target_compile_options(${objects} PRIVATE -fno-lto)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_LINKER} -r -o ${output} $<TARGET_OBJECTS:${objects}> ${file}
    COMMAND ${CMAKE_OBJCOPY} --wildcard ${ARGN} ${output}
    DEPENDS ${objects} $<TARGET_OBJECTS:${objects}> ${file} COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${objects}_linked DEPENDS ${output})
endfunction()

# cpu_features is linked into its one user ahead of time. So libjson.a is complete, and does not
# clash with a program's own copy of cpu_features.
get_target_property(cpu_features_type CpuFeatures::cpu_features TYPE)
if(NOT cpu_features_type STREQUAL "STATIC_LIBRARY")
  message(FATAL_ERROR "libjson links cpu_features in, so it needs a static, position-independent "
                      "build of it (-DBUILD_SHARED_LIBS=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON)")
endif()
libjson_objects(libjson_cpu src/simd/cpu.c)
target_compile_options(libjson_cpu PRIVATE -fno-sanitize=all -fno-profile-arcs)
target_link_libraries(libjson_cpu PRIVATE CpuFeatures::cpu_features)
set(cpu_object ${PROJECT_BINARY_DIR}/cpu_with_features.o)
libjson_prelink(${cpu_object} libjson_cpu WITH $<TARGET_FILE:CpuFeatures::cpu_features>
                --keep-global-symbol=lj_cpu_level)

# A program that links statically shares one name space with the library, and lj_ is LuaJIT's prefix
# too. So only the public names stay global. --gc-sections can still drop what a program does not use.
set(whole_object ${PROJECT_BINARY_DIR}/libjson.o)
libjson_prelink(${whole_object} libjson_objects WITH ${cpu_object} --localize-symbol=lj_*)
add_dependencies(libjson_objects_linked libjson_cpu_linked)
target_compile_options(libjson_objects PRIVATE -ffunction-sections -fdata-sections)

add_library(libjson SHARED ${whole_object})
add_library(libjson_static STATIC ${whole_object})
add_library(libjson::libjson ALIAS libjson)
add_library(libjson::static ALIAS libjson_static)
foreach(target libjson libjson_static)
  add_dependencies(${target} libjson_objects_linked)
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

# For the tests that reach inside the library.
add_library(libjson_internals STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
add_dependencies(libjson_internals libjson_cpu_linked)
target_include_directories(libjson_internals INTERFACE include src)
target_link_libraries(libjson_internals PRIVATE ${CMAKE_THREAD_LIBS_INIT})
