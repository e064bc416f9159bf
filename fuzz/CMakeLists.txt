# The parsers alone, with libFuzzer and sanitizers. scripts/fuzz.mjs drives this file.
cmake_minimum_required(VERSION 3.18)
project(texelkit_fuzz LANGUAGES C CXX)

get_filename_component(ROOT "${CMAKE_SOURCE_DIR}" DIRECTORY)
set(MODULES "${ROOT}/node_modules")
set(CMAKE_CXX_STANDARD 20)
set(TEXELKIT_SANITIZE address,undefined,float-cast-overflow)
include("${ROOT}/cmake/compiler.cmake")
include("${ROOT}/cmake/compression.cmake")

set(VIPS_INCLUDE "${MODULES}/@img/sharp-libvips-dev/include")
file(GLOB GLIB_CONFIG_INCLUDE "${MODULES}/texelkit-libvips-*/lib/glib-2.0/include"
  "${MODULES}/@img/sharp-libvips-*/lib/glib-2.0/include")
file(GLOB_RECURSE SUPPORT CONFIGURE_DEPENDS "${ROOT}/native/*.cpp")
set(PARSERS ${SUPPORT})
set(UNUSED ${SUPPORT})
# Only what the parsers do should steer the search. What is linked but never run should compile quickly.
list(FILTER PARSERS INCLUDE REGEX
  "/native/(formats|texture)/|/native/blocks/.*(decode[^/]*|block|codecs|end_points|huffman|layout|quantization)\\.cpp$")
list(FILTER PARSERS EXCLUDE REGEX "/encode[^/]*$")
list(FILTER UNUSED INCLUDE REGEX "/native/(formats|blocks)/|/native/ops/(environment|filter|mip|padding)/")
list(REMOVE_ITEM UNUSED ${PARSERS})
list(REMOVE_ITEM SUPPORT ${PARSERS} ${UNUSED})
set_source_files_properties(${PARSERS} PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
set_source_files_properties(${UNUSED} PROPERTIES COMPILE_OPTIONS "-O0;-g0;-fno-sanitize=all")

find_package(Threads REQUIRED)
# The linker keeps the first copy of an inline function, which must be an instrumented one.
add_executable(fuzz_codec fuzz_codec.cpp ${PARSERS} ${SUPPORT} ${UNUSED})
target_include_directories(fuzz_codec PRIVATE "${ROOT}/native")
target_include_directories(fuzz_codec SYSTEM PRIVATE
  ${ZLIB_INCLUDE} ${ZSTD_INCLUDE} ${VIPS_INCLUDE} ${VIPS_INCLUDE}/glib-2.0 ${GLIB_CONFIG_INCLUDE})
target_compile_definitions(fuzz_codec PRIVATE HWY_HEADER_ONLY HWY_COMPILE_ONLY_STATIC)
target_compile_options(fuzz_codec PRIVATE ${TEXELKIT_OPTIONS})
target_link_options(fuzz_codec PRIVATE -fsanitize=fuzzer)
target_link_libraries(fuzz_codec PRIVATE texelkit_zlib texelkit_zstd Threads::Threads ${CMAKE_DL_LIBS})
