# Linked statically, so that it runs from any prefix; it sees only the public header.
add_executable(ljson main.c arguments.c code_page.c document.c input.c lines.c report.c)
libjson_own_code(ljson)
target_link_libraries(ljson PRIVATE libjson::static)
set_target_properties(ljson PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
