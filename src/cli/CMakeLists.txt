add_library(ljson_objects OBJECT arguments.c compile.c complaints.c document.c fields.c help.c in_place.c
            follow.c input.c lines.c options.c output.c print.c progress.c pump.c rejects.c report.c schema.c
            select.c table.c tail.c
            system/$<IF:$<BOOL:${WIN32}>,windows,posix>.c)
libjson_own_code(ljson_objects)
# Linked statically, so that it runs from any prefix; it sees only the public header.
target_link_libraries(ljson_objects PUBLIC libjson::static)

find_package(Iconv QUIET)
if(Iconv_FOUND)
  target_sources(ljson_objects PRIVATE code_page.c)
  target_link_libraries(ljson_objects PUBLIC Iconv::Iconv)
else()
  message(STATUS "iconv was not found, so ljson will refuse --encoding")
  target_sources(ljson_objects PRIVATE no_code_page.c)
endif()

add_executable(ljson main.c)
libjson_own_code(ljson)
target_link_libraries(ljson PRIVATE ljson_objects libjson::extra_static)
set_target_properties(ljson PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${libjson_BINARY_DIR})
