# The example that plugs PCRE2 into queries, for ljson and the tests. The library does not use it.
find_path(LIBJSON_PCRE2_INCLUDE_DIR pcre2.h)
find_library(LIBJSON_PCRE2_LIBRARY pcre2-8)
if(NOT LIBJSON_PCRE2_INCLUDE_DIR OR NOT LIBJSON_PCRE2_LIBRARY)
  message(STATUS "PCRE2 was not found, so ljson will refuse match() and search()")
  return()
endif()

add_library(pcre2_engine STATIC EXCLUDE_FROM_ALL docs/examples/pcre2_engine.c)
libjson_own_code(pcre2_engine)
target_include_directories(pcre2_engine PUBLIC docs/examples include)
target_include_directories(pcre2_engine SYSTEM PRIVATE ${LIBJSON_PCRE2_INCLUDE_DIR})
target_link_libraries(pcre2_engine PRIVATE ${LIBJSON_PCRE2_LIBRARY})
