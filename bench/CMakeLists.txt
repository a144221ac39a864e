enable_language(CXX)
find_package(benchmark CONFIG REQUIRED)
find_package(simdjson CONFIG REQUIRED)
find_package(yyjson CONFIG QUIET)

add_executable(libjson_bench
  main.cpp race.cpp inputs.cpp values.cpp parsing.cpp logs.cpp writing.cpp scaling.cpp)
target_compile_features(libjson_bench PRIVATE cxx_std_17)
target_link_libraries(libjson_bench PRIVATE libjson::libjson benchmark::benchmark simdjson::simdjson)
set_target_properties(libjson_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(libjson_bench PRIVATE HAVE_YYJSON=$<BOOL:${yyjson_FOUND}>)
if(yyjson_FOUND)
  target_link_libraries(libjson_bench PRIVATE yyjson::yyjson)
endif()

# simdjson's On-Demand chooses its instruction set when it is compiled, so to race it at its best
# the benchmark is compiled for this machine. libjson.so is not.
include(CheckCXXSourceRuns)
foreach(feature avx512vbmi2 avx2)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"${feature}\"); }" has_${feature})
endforeach()
if(has_avx2)
  target_compile_options(libjson_bench PRIVATE -mavx2 -mbmi -mbmi2 -mlzcnt -mpclmul)
endif()
if(has_avx512vbmi2)
  target_compile_options(libjson_bench PRIVATE
    -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512cd -mavx512vbmi -mavx512vbmi2)
endif()
