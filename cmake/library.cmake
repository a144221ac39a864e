# The shared and the static library, from one set of objects.
include(cmake/target.cmake)
include(cmake/cpu_features.cmake)
include(cmake/private_names.cmake)

set(dependencies "")
if(NOT WIN32)
  set(THREADS_PREFER_PTHREAD_FLAG ON)
  find_package(Threads REQUIRED)
  set(dependencies ${CMAKE_THREAD_LIBS_INIT})
endif()

# What every target of the project's own C is compiled with.
function(libjson_own_code target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
  target_compile_definitions(${target} PRIVATE _POSIX_C_SOURCE=200809L _FILE_OFFSET_BITS=64)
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

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER sources EXCLUDE REGEX "^src/(cli/|extra/|core/system/|simd/cpu.c)")
libjson_objects(libjson_objects ${sources} src/core/system/${libjson_system}.c)

libjson_objects(libjson_cpu src/simd/cpu.c)
set(cpu_object $<TARGET_OBJECTS:libjson_cpu>)
set(cpu_target libjson_cpu)
if(cpu_features_file)
  target_compile_definitions(libjson_cpu PRIVATE LJ_HAS_CPU_FEATURES)
  target_link_libraries(libjson_cpu PRIVATE CpuFeatures::cpu_features)
endif()
if(cpu_features_is_static AND LIBJSON_IS_ELF)
  # It is linked into its one user ahead of time. So libjson.a is complete, and does not clash with a
  # program's own copy of cpu_features.
  target_compile_options(libjson_cpu PRIVATE -fno-sanitize=all -fno-profile-arcs)
  set(cpu_object ${PROJECT_BINARY_DIR}/cpu_with_features.o)
  set(cpu_target libjson_cpu_linked)
  libjson_prelink(${cpu_object} libjson_cpu ${cpu_features_file} --keep-global-symbol=lj_cpu_level)
elseif(cpu_features_file)
  list(APPEND dependencies ${cpu_features_file})
endif()

if(LIBJSON_IS_ELF)
  # A program links only the files that it uses, and with --gc-sections only the functions.
  target_compile_options(libjson_objects PRIVATE -ffunction-sections -fdata-sections)
endif()

add_library(libjson SHARED $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
add_library(libjson_static STATIC $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
libjson_rename(libjson_static libjson_objects libjson_cpu)
add_library(libjson::libjson ALIAS libjson)
add_library(libjson::static ALIAS libjson_static)
foreach(target libjson libjson_static)
  add_dependencies(${target} ${cpu_target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME json LINKER_LANGUAGE C)
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE ${dependencies})
endforeach()
set_target_properties(libjson_static PROPERTIES EXPORT_NAME static)

# libjson_export(TARGET NAME SOVERSION)   A shared library exports what abi/lib<NAME>.map lists.
function(libjson_export target name soversion)
  set(exports ${PROJECT_SOURCE_DIR}/abi/lib${name}.map)
  set_target_properties(${target} PROPERTIES SOVERSION ${soversion}
    VERSION ${soversion}.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH} LINK_DEPENDS ${exports})
  if(LIBJSON_IS_ELF)
    target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:-Bsymbolic-functions)
  elseif(WIN32)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${exports})
    file(READ ${exports} text)
    string(REGEX MATCHALL "libjson_[a-z0-9_]+;" names "${text}")
    string(JOIN "\n" text "LIBRARY lib${name}-${soversion}.dll" EXPORTS ${names})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/lib${name}.def CONTENT "${text}\n")
    target_sources(${target} PRIVATE ${PROJECT_BINARY_DIR}/lib${name}.def)
    set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_NAME ${name}-${soversion})
    target_link_options(${target} PRIVATE -static-libgcc)
  endif()
endfunction()

# Two older, unrelated libraries shipped as libjson.so.0 and libjson.so.1.
libjson_export(libjson json 2)

# For the tests that reach inside the library.
add_library(libjson_internals STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:libjson_objects> ${cpu_object})
add_dependencies(libjson_internals ${cpu_target})
target_include_directories(libjson_internals INTERFACE include src)
target_compile_options(libjson_internals INTERFACE $<TARGET_PROPERTY:libjson_objects,INTERFACE_COMPILE_OPTIONS>)
target_link_libraries(libjson_internals PRIVATE ${dependencies})
