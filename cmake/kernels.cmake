# Instruction-set flags go on one file each, never on the whole build. src/simd/cpu.c checks for the
# same features at run time.

set(kernel_sources src/simd/dispatch.c src/simd/string_type.c src/simd/write/output.c
    src/simd/isa/bit_tables.c src/simd/isa/scalar.c
    src/simd/follow/actions.c src/simd/follow/cache.c src/simd/follow/learn.c)
set(kernel_names scalar)

function(libjson_kernel name)
  set(kernel_names ${name} ${kernel_names} PARENT_SCOPE)
  set(kernel_sources ${kernel_sources} src/simd/isa/${name}.c PARENT_SCOPE)
  set_source_files_properties(src/simd/isa/${name}.c PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(sse42 -msse4.2 -mpopcnt -mpclmul)
  set(avx2 ${sse42} -mavx2 -mbmi -mbmi2 -mlzcnt -mfma)
  libjson_kernel(sse42 ${sse42})
  libjson_kernel(avx2 ${avx2})
  libjson_kernel(avx512 ${avx2} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512cd -mavx512vbmi
                 -mavx512vbmi2 -mprefer-vector-width=512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  libjson_kernel(neon $<$<C_COMPILER_ID:GNU>:-flax-vector-conversions>)
endif()
