add_library(fuzz_support OBJECT ../support/generate.c ../support/transcript.c ../support/events.c ../support/agreement.c
            ../support/model.c ../support/model_values.c ../support/model_stream.c ../support/system.c
            ../support/checking.c ../support/following.c ../support/schema.c ../support/schema_texts.c
            ../support/schema_holds.c ../support/leaf_holds.c)
libjson_own_code(fuzz_support LENIENT)
target_link_libraries(fuzz_support PUBLIC libjson_internals)

foreach(name kernels round_trip stream relaxed edits calls follower mixed parts checker query patch schema columns)
  add_executable(fuzz_${name} ${name}.c)
  libjson_own_code(fuzz_${name} LENIENT)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(fuzz_schema PRIVATE libjson_extra_objects ${extra_dependencies})
