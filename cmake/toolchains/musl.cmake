# musl, as Alpine has it. The system's libraries are for glibc, so they are kept out of sight.
set(CMAKE_C_COMPILER musl-gcc)
foreach(kind PACKAGE INCLUDE LIBRARY)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
