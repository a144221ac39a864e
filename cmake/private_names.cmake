# A program that links statically shares one name space with the library, and lj_ is LuaJIT's prefix
# too. So no name of ours may stay global under that prefix.

# objcopy cannot change the names in what is compiled for link-time optimisation.
function(libjson_without_lto objects)
  set_target_properties(${objects} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  target_compile_options(${objects} PRIVATE -fno-lto)
endfunction()

# libjson_prelink(OUTPUT OBJECT_LIBRARY FILES OBJCOPY_ARGUMENT...)
# For ELF: links objects and other files into a single object, and makes some of its names local.
function(libjson_prelink output objects files)
  # The compiler picks the linker's mode, from those of its flags that choose a target.
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_C_FLAGS}")
  list(FILTER flags INCLUDE REGEX "^(-m(32|64|x32)$|--target=)")
  separate_arguments(first_words NATIVE_COMMAND "${CMAKE_C_COMPILER_ARG1}")
  if(CMAKE_C_COMPILER_TARGET AND CMAKE_C_COMPILE_OPTIONS_TARGET)
    list(APPEND flags ${CMAKE_C_COMPILE_OPTIONS_TARGET}${CMAKE_C_COMPILER_TARGET})
  endif()
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_C_COMPILER} ${first_words} ${flags} -r -nostdlib -o ${output}
            $<TARGET_OBJECTS:${objects}> ${files}
    COMMAND ${CMAKE_OBJCOPY} --wildcard ${ARGN} ${output}
    DEPENDS ${objects} $<TARGET_OBJECTS:${objects}> ${files} COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${objects}_linked DEPENDS ${output})
endfunction()

# libjson_rename(ARCHIVE OBJECT_LIBRARY...)
# Gives the names another prefix. For ELF that is done to the archive alone. For any other format it
# is done through a header that each file is made to include.
function(libjson_rename archive)
  file(GLOB_RECURSE headers ${PROJECT_SOURCE_DIR}/src/*.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
  set(names "")
  foreach(header IN LISTS headers)
    file(READ ${header} text)
    string(REGEX MATCHALL "lj_[a-z0-9_]*[a-z0-9]" found "${text}")
    list(APPEND names ${found})
  endforeach()
  list(REMOVE_DUPLICATES names)
  list(TRANSFORM names REPLACE "^lj_(.*)" "lj_\\1 libjson_own_\\1\n")
  if(LIBJSON_IS_ELF)
    set(list ${PROJECT_BINARY_DIR}/private_names.txt)
    add_custom_command(TARGET ${archive} POST_BUILD
      COMMAND ${CMAKE_OBJCOPY} --redefine-syms=${list} $<TARGET_FILE:${archive}> VERBATIM)
  else()
    set(list ${PROJECT_BINARY_DIR}/private_names.h)
    list(TRANSFORM names PREPEND "#define ")
  endif()
  string(JOIN "" text ${names})
  file(CONFIGURE OUTPUT ${list} CONTENT "${text}")
  foreach(target IN LISTS ARGN)
    if(LIBJSON_IS_ELF)
      libjson_without_lto(${target})
    else()
      target_compile_options(${target} PUBLIC "SHELL:-include \"${list}\"")
    endif()
  endforeach()
endfunction()
