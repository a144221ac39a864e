find_path(CMOCKA_INCLUDE_DIR cmocka.h REQUIRED)
find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_package(Threads REQUIRED)

# A test that cannot run here says so, and exits with 77.
function(libjson_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
endfunction()

function(libjson_test_program name)
  add_executable(${name} ${ARGN})
  libjson_own_code(${name} LENIENT)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

add_library(test_support OBJECT support/support.c support/generate.c support/transcript.c
            support/events.c support/structs.c support/system.c)
libjson_own_code(test_support LENIENT)
target_include_directories(test_support PUBLIC ${CMOCKA_INCLUDE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(test_support PUBLIC ${CMOCKA_LIBRARY} Threads::Threads m)

add_library(following_support OBJECT support/agreement.c support/following.c support/schema.c
            support/schema_texts.c support/schema_holds.c support/leaf_holds.c)
libjson_own_code(following_support LENIENT)
target_link_libraries(following_support PRIVATE libjson_internals)

# These run once on each kernel. Their folders are those of src/.
set(programs
    core/faults core/growth core/stack core/system
    number/numbers number/locale number/rounding
    dom/edit dom/calls
    simd/direct simd/follower simd/alike_lines
    parse/parse parse/input parse/public_data parse/checker parse/large_file parse/policy parse/cut
    write/stringify write/canonical write/shortcuts write/callbacks
    bind/struct bind/struct_members bind/struct_writing bind/struct_values bind/round_trip
    bind/unions bind/wire_forms bind/objects
    query/query patch/patch schema/schema schema/suite extra/unpack
    stream/stream stream/threads stream/events stream/reshape stream/checkpoints
    columns/columns stream/framing/array_at stream/framing/mixed stream/framing/cri stream/framing/docker stream/framing/sse)
if(NOT WIN32)
  list(APPEND programs core/process) # sockets and signals
endif()
foreach(program IN LISTS programs)
  cmake_path(GET program FILENAME name)
  cmake_path(GET program PARENT_PATH folder)
  libjson_test_program(test_${name} ${folder}/test_${name}.c)
  if(name STREQUAL "faults")
    target_link_libraries(test_${name} PRIVATE test_support libjson::static)
    if(NOT WIN32)
      target_link_options(test_faults PRIVATE LINKER:--wrap=read,--wrap=pread,--wrap=pread64)
    endif()
  elseif(name MATCHES "follower|alike_lines|policy")
    target_link_libraries(test_${name} PRIVATE test_support following_support libjson_internals)
  elseif(name STREQUAL "checker")
    target_sources(test_checker PRIVATE support/checking.c)
    target_link_libraries(test_checker PRIVATE test_support libjson_internals)
  elseif(name STREQUAL "round_trip")
    target_sources(test_round_trip PRIVATE support/schema.c support/schema_texts.c)
    target_link_libraries(test_round_trip PRIVATE test_support libjson::libjson)
  elseif(name STREQUAL "calls")
    target_sources(test_calls PRIVATE support/model.c support/model_values.c support/model_stream.c)
    target_link_libraries(test_calls PRIVATE test_support libjson::libjson)
  elseif(folder MATCHES "query|schema|extra" OR name STREQUAL "reshape")
    target_link_libraries(test_${name} PRIVATE test_support libjson::extra)
  else()
    target_link_libraries(test_${name} PRIVATE test_support libjson::libjson)
  endif()
  if(name MATCHES "suite|unpack") # no kernel bears on these
    libjson_test(${name} test_${name})
    continue()
  endif()
  foreach(kernel IN LISTS libjson_kernels)
    libjson_test(${name}.${kernel} test_${name})
    set_tests_properties(${name}.${kernel} PROPERTIES ENVIRONMENT LIBJSON_KERNEL=${kernel})
  endforeach()
endforeach()

libjson_test_program(test_kernels simd/test_kernels.c support/agreement.c)
target_link_libraries(test_kernels PRIVATE test_support libjson_internals)
libjson_test(kernels test_kernels)

set(emulator ${CMAKE_CROSSCOMPILING_EMULATOR})
if(WIN32)
  libjson_test(cli.windows ${CMAKE_CURRENT_SOURCE_DIR}/cli/windows.sh ${emulator} $<TARGET_FILE:ljson>)
  return() # what follows needs POSIX
endif()

foreach(name commands code_pages terminal logs tables archives queries schemas in_place follow)
  libjson_test(cli.${name} ${CMAKE_CURRENT_SOURCE_DIR}/cli/${name}.sh ${emulator} $<TARGET_FILE:ljson>)
endforeach()

libjson_test_program(test_output cli/test_output.c ${PROJECT_SOURCE_DIR}/src/cli/system/posix.c)
target_include_directories(test_output PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_output PRIVATE test_support libjson::libjson)
target_link_options(test_output PRIVATE LINKER:--wrap=write)
libjson_test(cli.output test_output)

set(source ${PROJECT_SOURCE_DIR}/src)
libjson_test_program(ljson_plain ${source}/cli/main.c ${source}/extra/pcre2.c ${source}/extra/unpack.c)
target_link_libraries(ljson_plain PRIVATE ljson_objects)
set_tests_properties(cli.archives PROPERTIES ENVIRONMENT LJSON_PLAIN=$<TARGET_FILE:ljson_plain>)

libjson_test_program(node_driver node/driver.c support/generate.c)
target_link_libraries(node_driver PRIVATE libjson::libjson)
libjson_test(node ${CMAKE_CURRENT_SOURCE_DIR}/node/run.sh 100000 1000000 ${emulator} $<TARGET_FILE:node_driver>)

foreach(name first item handler config redact parallel javascript orders patching push_event model_events traces
        export answer to_arrow)
  libjson_test_program(example_${name} ${PROJECT_SOURCE_DIR}/docs/examples/${name}.c)
  target_link_libraries(example_${name} PRIVATE libjson::libjson m)
endforeach()
if(LIBJSON_HAS_PCRE2)
  foreach(name books checked_orders)
    libjson_test_program(example_${name} ${PROJECT_SOURCE_DIR}/docs/examples/${name}.c)
    target_link_libraries(example_${name} PRIVATE libjson::extra)
  endforeach()
endif()
libjson_test(examples ${CMAKE_CURRENT_SOURCE_DIR}/examples.sh ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR} ${emulator})

foreach(target libjson libjson_extra)
  libjson_test(exports.${target} ${CMAKE_CURRENT_SOURCE_DIR}/exports.sh ${PROJECT_SOURCE_DIR} ${CMAKE_READELF}
               $<TARGET_FILE:${target}> $<TARGET_FILE:${target}_static>)
endforeach()

libjson_test_program(test_large core/test_large.c)
target_link_libraries(test_large PRIVATE test_support libjson::libjson)
