# What find_package(libjson) reads. Within a function, none of the caller's variables can change.
function(libjson_import_targets)
  include("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/libjson-targets.cmake")
endfunction()
libjson_import_targets()
