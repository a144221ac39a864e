# zlib and libzstd are ljson's alone. Without one, it says so when it meets that kind of archive.
find_package(ZLIB QUIET)
find_path(LIBJSON_ZSTD_INCLUDE_DIR zstd.h)
find_library(LIBJSON_ZSTD_LIBRARY zstd)
set(ZSTD_FOUND FALSE)
if(LIBJSON_ZSTD_INCLUDE_DIR AND LIBJSON_ZSTD_LIBRARY)
  set(ZSTD_FOUND TRUE)
endif()

add_library(ljson_objects OBJECT main.c arguments.c code_page.c compile.c complaints.c document.c help.c in_place.c
            input.c lines.c options.c print.c progress.c pump.c rejects.c report.c reshape.c)
libjson_own_code(ljson_objects)
# Linked statically, so that it runs from any prefix; it sees only the public header.
target_link_libraries(ljson_objects PUBLIC libjson::static)

target_compile_definitions(ljson_objects PRIVATE HAVE_PCRE2=$<TARGET_EXISTS:pcre2_engine>)
if(TARGET pcre2_engine)
  target_link_libraries(ljson_objects PUBLIC pcre2_engine)
endif()

add_executable(ljson archive.c)
libjson_own_code(ljson)
target_link_libraries(ljson PRIVATE ljson_objects)
target_compile_definitions(ljson PRIVATE HAVE_ZLIB=$<BOOL:${ZLIB_FOUND}> HAVE_ZSTD=$<BOOL:${ZSTD_FOUND}>)
set_target_properties(ljson PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(ZLIB_FOUND)
  target_link_libraries(ljson PRIVATE ZLIB::ZLIB)
else()
  message(STATUS "zlib was not found, so ljson will not read gzip")
endif()
if(ZSTD_FOUND)
  target_include_directories(ljson SYSTEM PRIVATE ${LIBJSON_ZSTD_INCLUDE_DIR})
  target_link_libraries(ljson PRIVATE ${LIBJSON_ZSTD_LIBRARY})
else()
  message(STATUS "libzstd was not found, so ljson will not read zstd")
endif()
