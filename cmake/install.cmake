# Install rules and packages. Nothing that is installed holds the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/libjson)
install(TARGETS libjson libjson_static libjson_extra libjson_extra_static EXPORT libjson)
install(DIRECTORY include/libjson TYPE INCLUDE)
if(WIN32)
  install(FILES ${PROJECT_BINARY_DIR}/libjson.def ${PROJECT_BINARY_DIR}/libjson-extra.def TYPE LIB) # for MSVC's import libraries
endif()

# The manual keeps its layout, so that its links work. Those to the headers need a copy of them.
install(FILES LICENSE NOTICE README.md CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs include TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

# The exported file includes every other that starts with its name, so that must not be the config's.
install(EXPORT libjson NAMESPACE libjson:: FILE libjson-targets.cmake DESTINATION ${package_folder})
file(RELATIVE_PATH package_to_programs ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/libjson ${CMAKE_INSTALL_FULL_BINDIR})
configure_file(cmake/libjson-config.cmake.in libjson-config.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/libjson-config.cmake cmake/structs.cmake DESTINATION ${package_folder})
write_basic_package_version_file(libjson-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/libjson-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN dependencies " " pc_private)
foreach(name libjson libjson-extra)
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

if(TARGET ljson)
  install(TARGETS ljson)
  install(FILES docs/ljson.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES src/cli/ljson.bash RENAME ljson DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    list(APPEND CPACK_GENERATOR DEB)
  endif()
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "" CACHE STRING "Who has made the packages, as Name <address>")
  set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/contact.cmake)
  set(CPACK_PACKAGE_DESCRIPTION
      "libjson parses JSON into a document or into C structs, and writes it back. It
also reads logs of any size, and has JSON Schema, JSONPath and patches.

This package has the libraries, their headers, the manual and the command ljson.")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}) # and not wherever cpack is run
  string(TOLOWER libjson-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${libjson_architecture} CPACK_PACKAGE_FILE_NAME)
  set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/debian.cmake)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libs)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/triggers CONTENT "activate-noawait ldconfig\n")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  include(CPack)
endif()
