cmake_minimum_required(VERSION 3.18)
project(texelkit LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(MODULES "${CMAKE_SOURCE_DIR}/node_modules")
set(VIPS_INCLUDE "${MODULES}/@img/sharp-libvips-dev/include")
file(GLOB GLIB_CONFIG_INCLUDE "${MODULES}/@img/sharp-libvips-*/lib/glib-2.0/include")

include(cmake/compression.cmake)

find_package(Threads REQUIRED)
file(GLOB_RECURSE NATIVE_SOURCES CONFIGURE_DEPENDS native/*.cpp)
add_library(texelkit_native STATIC ${NATIVE_SOURCES})
target_include_directories(texelkit_native PUBLIC native)
# zlib comes first: the libvips headers carry a zlib.h of their own, for another build.
target_include_directories(texelkit_native SYSTEM PUBLIC
  ${ZLIB_INCLUDE} ${ZSTD_INCLUDE} ${VIPS_INCLUDE} ${VIPS_INCLUDE}/glib-2.0 ${GLIB_CONFIG_INCLUDE})
target_compile_definitions(texelkit_native PUBLIC HWY_HEADER_ONLY)
# Contraction would make results depend on the compiler; kernels ask for fused operations themselves.
target_compile_options(texelkit_native PUBLIC -ffp-contract=off -fno-math-errno -Wall -Wextra -Wno-psabi
  -Wno-missing-field-initializers)
target_link_libraries(texelkit_native PUBLIC texelkit_zlib texelkit_zstd Threads::Threads ${CMAKE_DL_LIBS})

file(GLOB_RECURSE BINDING_SOURCES CONFIGURE_DEPENDS binding/*.cpp)
add_library(texelkit MODULE ${BINDING_SOURCES} ${CMAKE_JS_SRC})
set_target_properties(texelkit PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(texelkit PRIVATE binding)
target_include_directories(texelkit SYSTEM PRIVATE "${MODULES}/node-api-headers/include" "${MODULES}/node-addon-api")
target_compile_definitions(texelkit PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED)
target_link_libraries(texelkit PRIVATE texelkit_native ${CMAKE_JS_LIB})
# Pool threads outlive any one Node environment, so the code must never be unloaded.
target_link_options(texelkit PRIVATE "LINKER:-z,nodelete")
