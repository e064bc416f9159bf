# Which compilers will do, and how they are called.

set(compiler "${CMAKE_CXX_COMPILER_ID}")
set(version "${CMAKE_CXX_COMPILER_VERSION}")
# Exact conversions need 128-bit integers, which Microsoft's own compiler and 32-bit targets lack.
if(compiler STREQUAL "MSVC" OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8
   OR (compiler STREQUAL "GNU" AND version VERSION_LESS 11)
   OR (compiler MATCHES "Clang" AND version VERSION_LESS 14))
  message(FATAL_ERROR "texelkit needs GCC 11, Clang 14 or later, for a 64-bit target, but found ${compiler} "
    "${version}. Name another in the variables CC and CXX, and delete the folder ${CMAKE_BINARY_DIR}.")
endif()

# Contraction would make results depend on the compiler; kernels ask for fused operations themselves.
set(TEXELKIT_OPTIONS -ffp-contract=off -fno-math-errno -Wall -Wextra -Wno-psabi -Wno-missing-field-initializers)
if(MSVC) # clang-cl
  list(TRANSFORM TEXELKIT_OPTIONS PREPEND "/clang:")
  list(APPEND TEXELKIT_OPTIONS /EHsc)
endif()
if(MINGW AND compiler STREQUAL "GNU")
  # GCC moves AVX registers as if Windows aligned the stack for them, which it does not.
  list(APPEND TEXELKIT_OPTIONS -Wa,-muse-unaligned-vector-move)
endif()
if(WIN32)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN _USE_MATH_DEFINES _CRT_SECURE_NO_WARNINGS)
endif()

if(TEXELKIT_SANITIZE)
  set(CMAKE_C_FLAGS_RELEASE "-O1 -g1")
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  add_compile_options(-fsanitize=${TEXELKIT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${TEXELKIT_SANITIZE})
endif()
if(TEXELKIT_SANITIZE STREQUAL "thread")
  # Threads share work in the same way on every SIMD target, and one compiles much faster than three.
  add_compile_definitions(HWY_COMPILE_ONLY_STATIC)
endif()

# Saves about a second per file. A compiler cache saves more, and would miss with it.
function(precompile_standard_headers target)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <cmath> <functional> <memory>
      <mutex> <optional> <span> <sstream> <string> <vector> ${ARGN})
  endif()
endfunction()
