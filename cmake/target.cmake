# What the compiler builds for. CMAKE_SYSTEM_PROCESSOR would be wrong under -m32, for one.
# Sets libjson_system, libjson_architecture, libjson_kernels and LIBJSON_IS_ELF.
include(CheckCSourceCompiles)

function(libjson_target_has condition result)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("#include \"${PROJECT_SOURCE_DIR}/src/simd/cpu.h\"
    #if !(${condition})
    #error
    #endif
    int main(void) { return 0; }" ${result})
endfunction()

libjson_target_has(LJ_X86_64 LIBJSON_IS_X86_64)
libjson_target_has(LJ_AARCH64 LIBJSON_IS_AARCH64)
libjson_target_has(__ELF__ LIBJSON_IS_ELF)

if(LIBJSON_IS_X86_64)
  set(libjson_architecture x86_64)
  set(libjson_kernels avx512 avx2 sse42 scalar)
elseif(LIBJSON_IS_AARCH64)
  set(libjson_architecture aarch64)
  set(libjson_kernels neon scalar)
else()
  math(EXPR bits "8 * ${CMAKE_SIZEOF_VOID_P}")
  set(libjson_architecture ${CMAKE_SYSTEM_PROCESSOR}-${bits})
  set(libjson_kernels scalar)
endif()

if(WIN32)
  set(libjson_system windows)
else()
  set(libjson_system posix)
endif()
