# libjson._core. It has both libraries inside, and sees only their public headers.
if(WIN32)
  message(FATAL_ERROR "The Python package needs POSIX, so it cannot be built for Windows")
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

Python_add_library(libjson_python MODULE WITH_SOABI
                   src/foreign.c src/input.c src/module.c src/pass.c src/settings.c src/serve.c)
libjson_own_code(libjson_python)
target_link_libraries(libjson_python PRIVATE libjson::extra_static Threads::Threads)
# The rpath is for a zlib, libzstd or PCRE2 that was found outside the system's folders.
set_target_properties(libjson_python PROPERTIES OUTPUT_NAME _core C_VISIBILITY_PRESET hidden
                      INSTALL_RPATH_USE_LINK_PATH ON)
if(LIBJSON_IS_ELF) # so that it cannot be mixed up with another libjson in the process
  target_link_options(libjson_python PRIVATE LINKER:--exclude-libs,ALL LINKER:--gc-sections)
endif()
install(TARGETS libjson_python DESTINATION libjson)
