enable_language(CXX)
find_package(benchmark CONFIG REQUIRED)
find_package(simdjson CONFIG REQUIRED)
# simdjson 4.6 passes this definition on even from a release build, and it slows On-Demand down.
get_property(definitions TARGET simdjson::simdjson PROPERTY INTERFACE_COMPILE_DEFINITIONS)
list(REMOVE_ITEM definitions SIMDJSON_DEVELOPMENT_CHECKS)
set_property(TARGET simdjson::simdjson PROPERTY INTERFACE_COMPILE_DEFINITIONS ${definitions})
find_library(YAJL_LIBRARY yajl REQUIRED)
find_package(yyjson CONFIG QUIET)
find_path(GLAZE_INCLUDE_DIR glaze/json.hpp)
find_program(GLAZE_COMPILER NAMES clang++-21 clang++-20 clang++-19 DOC "A clang, with libc++, for C++23")

add_executable(libjson_bench
  main.cpp race.cpp inputs.cpp values.cpp parsing.cpp logs.cpp structs.cpp described.c messages.c
  events.cpp apis.cpp blocks.c writing.cpp patches.cpp javascript.cpp schemas.cpp columns.cpp scaling.cpp processes.cpp)
add_dependencies(libjson_bench ljson)
target_compile_features(libjson_bench PRIVATE cxx_std_17)
set(peers libjson::libjson benchmark::benchmark simdjson::simdjson)
target_link_libraries(libjson_bench PRIVATE libjson::extra ${peers} ${YAJL_LIBRARY})
set_target_properties(libjson_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(libjson_bench PRIVATE HAVE_YYJSON=$<BOOL:${yyjson_FOUND}>
                           SCRIPT_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
if(yyjson_FOUND)
  target_link_libraries(libjson_bench PRIVATE yyjson::yyjson)
endif()

if(GLAZE_INCLUDE_DIR AND GLAZE_COMPILER)
  target_compile_definitions(libjson_bench PRIVATE GLAZE_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(libjson_bench PRIVATE ${CMAKE_DL_LIBS})
endif()

# Code that is inlined from a peer's headers is compiled for the instruction set that it races on.
# `kernel` is ours for that set, and the other arguments are the compiler's.
function(add_inlined_peers kernel)
  add_library(on_demand_${kernel} OBJECT on_demand.cpp on_demand_messages.cpp)
  target_compile_features(on_demand_${kernel} PRIVATE cxx_std_17)
  target_compile_options(on_demand_${kernel} PRIVATE ${ARGN})
  target_link_libraries(on_demand_${kernel} PRIVATE ${peers})
  target_link_libraries(libjson_bench PRIVATE on_demand_${kernel})
  if(GLAZE_INCLUDE_DIR AND GLAZE_COMPILER)
    set(side ${CMAKE_CURRENT_BINARY_DIR}/glaze_${kernel}.so)
    add_custom_command(OUTPUT ${side} DEPENDS glaze.cpp glaze.h owning.h tally.h
      COMMAND ${GLAZE_COMPILER} -std=c++23 -stdlib=libc++ -O3 -DNDEBUG ${ARGN} -shared -fPIC -Wl,-Bsymbolic
              -isystem ${GLAZE_INCLUDE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/glaze.cpp -o ${side})
    target_sources(libjson_bench PRIVATE ${side})
  endif()
endfunction()

include(CheckCXXSourceRuns)
add_inlined_peers(baseline)
set(kernels sse42 avx2 avx512)
set(features sse4.2 avx2 avx512vbmi2)
set(cpus westmere haswell icelake-server)
foreach(kernel feature cpu IN ZIP_LISTS kernels features cpus)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"${feature}\"); }" has_${kernel})
  if(has_${kernel})
    add_inlined_peers(${kernel} -march=${cpu})
    set_target_properties(on_demand_${kernel} PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # lint the files once
  endif()
endforeach()
