# libjson-extra. It is built with whichever of its three libraries are there, and says so when it is
# asked for one that it lacks.
add_library(libjson_extra_objects OBJECT EXCLUDE_FROM_ALL src/extra/pcre2.c src/extra/unpack.c)
libjson_own_code(libjson_extra_objects)
set_target_properties(libjson_extra_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(libjson_extra_objects PRIVATE include)

set(extra_dependencies "")
set(extra_pc_private "")

# libjson_look_for(NAME HEADER LIBRARY WHAT_IT_IS_FOR)   Sets LIBJSON_HAS_<NAME>.
macro(libjson_look_for name header library purpose)
  find_path(LIBJSON_${name}_INCLUDE_DIR ${header})
  find_library(LIBJSON_${name}_LIBRARY ${library})
  if(LIBJSON_${name}_INCLUDE_DIR AND LIBJSON_${name}_LIBRARY)
    set(LIBJSON_HAS_${name} TRUE)
    target_compile_definitions(libjson_extra_objects PRIVATE HAVE_${name})
    target_include_directories(libjson_extra_objects SYSTEM PRIVATE ${LIBJSON_${name}_INCLUDE_DIR})
    list(APPEND extra_dependencies ${LIBJSON_${name}_LIBRARY})
    string(APPEND extra_pc_private " -l${library}")
  else()
    message(STATUS "lib${library} was not found, so libjson-extra and ljson will refuse ${purpose}")
  endif()
endmacro()

libjson_look_for(PCRE2 pcre2.h pcre2-8 "regular expressions")
libjson_look_for(ZLIB zlib.h z gzip)
libjson_look_for(ZSTD zstd.h zstd zstd)

add_library(libjson_extra SHARED $<TARGET_OBJECTS:libjson_extra_objects>)
add_library(libjson_extra_static STATIC $<TARGET_OBJECTS:libjson_extra_objects>)
add_library(libjson::extra ALIAS libjson_extra)
add_library(libjson::extra_static ALIAS libjson_extra_static)
target_link_libraries(libjson_extra PRIVATE ${extra_dependencies} INTERFACE libjson)
target_link_libraries(libjson_extra_static PRIVATE ${extra_dependencies} INTERFACE libjson_static)
foreach(name extra extra_static)
  set_target_properties(libjson_${name} PROPERTIES OUTPUT_NAME json-extra EXPORT_NAME ${name} LINKER_LANGUAGE C)
  if(NOT LIBJSON_INSTALL AND NOT PROJECT_IS_TOP_LEVEL) # then only a target that links it makes it be built
    set_target_properties(libjson_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endforeach()
libjson_export(libjson_extra json-extra 1)
