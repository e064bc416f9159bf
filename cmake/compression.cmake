# zlib and zstd, compiled from the C sources that two npm packages carry.

set(ZLIB_INCLUDE "${MODULES}/zlib-sync/deps/zlib")
set(ZLIB_SOURCES adler32.c compress.c crc32.c deflate.c inffast.c inflate.c inftrees.c trees.c uncompr.c zutil.c)
list(TRANSFORM ZLIB_SOURCES PREPEND "${ZLIB_INCLUDE}/")
add_library(texelkit_zlib STATIC ${ZLIB_SOURCES})
# The prefix keeps calls from binding to the zlib that Node exports.
target_compile_definitions(texelkit_zlib PUBLIC Z_PREFIX ZLIB_CONST)

set(ZSTD_INCLUDE "${MODULES}/zstd-napi/deps/zstd/lib")
file(GLOB ZSTD_SOURCES "${ZSTD_INCLUDE}/common/*.c" "${ZSTD_INCLUDE}/compress/*.c" "${ZSTD_INCLUDE}/decompress/*.c")
add_library(texelkit_zstd STATIC ${ZSTD_SOURCES})
target_compile_definitions(texelkit_zstd PUBLIC ZSTDLIB_VISIBLE= ZSTDERRORLIB_VISIBLE=
  PRIVATE ZSTD_DISABLE_ASM ZSTD_TRACE=0 ZSTD_LEGACY_SUPPORT=0)
