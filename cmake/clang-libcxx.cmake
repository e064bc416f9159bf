# Toolchain file for Debian's clang-16 with libc++, which is about what Xcode 15 has.
set(CMAKE_C_COMPILER clang-16)
set(CMAKE_CXX_COMPILER clang++-16)
set(CMAKE_CXX_FLAGS_INIT -stdlib=libc++)
