# What find_package(libjson) reads. Within a function, none of the caller's variables can change.
function(libjson_import_targets folder)
  include("${folder}/libjson-targets.cmake")
endfunction()
libjson_import_targets("${CMAKE_CURRENT_LIST_DIR}")
