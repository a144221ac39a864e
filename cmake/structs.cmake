# libjson_add_structs(TARGET NAME name SCHEMA file [POINTER pointer] [HEADER file] [CPP]
#                     [OPTIONS option...] [DEPENDS file...])
#
# Runs `ljson structs` whenever the schema changes, and lets TARGET include the result, which is
# name.h or with CPP name.hpp. docs/schema.md has the rest.

# The build runs this file as a script, so that a failure leaves no header, and no shell sees a #.
if(CMAKE_SCRIPT_MODE_FILE AND DEFINED libjson_header)
  include("${libjson_header}.cmake")
  execute_process(COMMAND ${libjson_emulator} "${libjson_program}" structs ${libjson_arguments} "${libjson_schema}"
                  OUTPUT_FILE "${libjson_header}.part" RESULT_VARIABLE libjson_status)
  if(NOT libjson_status EQUAL 0)
    file(REMOVE "${libjson_header}.part" "${libjson_header}")
    message(FATAL_ERROR "ljson structs has failed: ${libjson_status}")
  endif()
  file(RENAME "${libjson_header}.part" "${libjson_header}")
  return()
endif()

# Gives a path or a target. A parent project builds ljson only once it needs it.
function(libjson_find_ljson result)
  get_property(folder GLOBAL PROPERTY LIBJSON_PROGRAM_FOLDER)
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    find_program(LIBJSON_LJSON ljson NO_CMAKE_FIND_ROOT_PATH NO_CMAKE_PATH NO_CMAKE_SYSTEM_PATH)
  elseif(folder)
    find_program(LIBJSON_LJSON ljson HINTS "${folder}" NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH)
  elseif(NOT LIBJSON_LJSON)
    if(NOT TARGET ljson)
      add_subdirectory("${libjson_SOURCE_DIR}/src/cli" "${libjson_BINARY_DIR}/src/cli" EXCLUDE_FROM_ALL)
    endif()
    set(${result} ljson PARENT_SCOPE)
    return()
  endif()
  if(NOT LIBJSON_LJSON)
    message(FATAL_ERROR "libjson_add_structs needs an ljson that runs here: set LIBJSON_LJSON to its path")
  endif()
  set(${result} "${LIBJSON_LJSON}" PARENT_SCOPE)
endfunction()

function(libjson_add_structs target)
  cmake_parse_arguments(PARSE_ARGV 1 given CPP "NAME;SCHEMA;POINTER;HEADER" "OPTIONS;DEPENDS")
  if(NOT DEFINED given_NAME OR NOT DEFINED given_SCHEMA OR DEFINED given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: libjson_add_structs(TARGET NAME name SCHEMA file [POINTER pointer] "
                        "[HEADER file] [CPP] [OPTIONS option...] [DEPENDS file...])")
  endif()
  set(extension h)
  if(given_CPP)
    set(extension hpp)
    list(APPEND given_OPTIONS --cpp)
  endif()
  if(NOT DEFINED given_HEADER)
    set(given_HEADER "${given_NAME}.${extension}")
  endif()
  get_filename_component(schema "${given_SCHEMA}" ABSOLUTE)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_structs")
  set(header "${folder}/${given_HEADER}")

  libjson_find_ljson(ljson)
  set(program "${ljson}")
  set(emulator "")
  if(TARGET "${ljson}")
    set(program "$<TARGET_FILE:ljson>")
    set(emulator "${CMAKE_CROSSCOMPILING_EMULATOR}")
  endif()
  set(arguments ${given_OPTIONS} --name "${given_NAME}")
  string(REGEX REPLACE "^#" "" pointer "${given_POINTER}")
  file(CONFIGURE OUTPUT "${header}.cmake" @ONLY CONTENT [[
set(libjson_emulator [==[@emulator@]==])
set(libjson_arguments [==[@arguments@]==])
set(libjson_schema [==[@schema@#@pointer@]==])
]])
  add_custom_command(OUTPUT "${header}"
    COMMAND "${CMAKE_COMMAND}" "-Dlibjson_header=${header}" "-Dlibjson_program=${program}"
            -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    DEPENDS "${schema}" "${header}.cmake" "${ljson}" ${given_DEPENDS}
    COMMENT "Generating ${given_HEADER} from ${given_SCHEMA}" VERBATIM)
  # Only a target of this folder would find that command by itself.
  string(MAKE_C_IDENTIFIER "${target}_${given_HEADER}" generating)
  add_custom_target(${generating} DEPENDS "${header}")
  add_dependencies(${target} ${generating})
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
endfunction()
