# `npm run build` drives this file through cmake-js.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_OSX_DEPLOYMENT_TARGET 13.3 CACHE STRING "The oldest macOS with all of the C++ library that is used")
project(texelkit LANGUAGES C CXX)

set(MODULES "${CMAKE_SOURCE_DIR}/node_modules" CACHE PATH "The npm packages that carry headers and C sources")
set(VIPS_MODULES "${MODULES}" CACHE PATH "The npm packages that hold the target's glibconfig.h")
set(TEXELKIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/compiler.cmake)
include(cmake/compression.cmake)

set(VIPS_INCLUDE "${MODULES}/@img/sharp-libvips-dev/include")
file(GLOB GLIB_CONFIG_INCLUDE "${VIPS_MODULES}/texelkit-libvips-*/lib/glib-2.0/include")
if(NOT GLIB_CONFIG_INCLUDE)
  file(GLOB GLIB_CONFIG_INCLUDE "${VIPS_MODULES}/@img/sharp-libvips-*/lib/glib-2.0/include")
endif()
if(NOT GLIB_CONFIG_INCLUDE)
  message(FATAL_ERROR "The libvips package for this platform is missing. Run: npm install --include=optional")
endif()

find_package(Threads REQUIRED)
file(GLOB_RECURSE NATIVE_SOURCES CONFIGURE_DEPENDS native/*.cpp)
add_library(texelkit_native STATIC ${NATIVE_SOURCES})
target_include_directories(texelkit_native PUBLIC native)
# zlib comes first: the libvips headers carry a zlib.h of their own, for another build.
target_include_directories(texelkit_native SYSTEM PUBLIC
  ${ZLIB_INCLUDE} ${ZSTD_INCLUDE} ${VIPS_INCLUDE} ${VIPS_INCLUDE}/glib-2.0 ${GLIB_CONFIG_INCLUDE})
target_compile_definitions(texelkit_native PUBLIC HWY_HEADER_ONLY)
target_compile_options(texelkit_native PUBLIC ${TEXELKIT_OPTIONS})
target_link_libraries(texelkit_native PUBLIC texelkit_zlib texelkit_zstd Threads::Threads ${CMAKE_DL_LIBS})
precompile_standard_headers(texelkit_native)

file(GLOB_RECURSE BINDING_SOURCES CONFIGURE_DEPENDS binding/*.cpp)
add_library(texelkit MODULE ${BINDING_SOURCES} ${CMAKE_JS_SRC})
set_target_properties(texelkit PROPERTIES PREFIX "" SUFFIX ".node"
  LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/$<CONFIG>")
target_include_directories(texelkit PRIVATE binding)
target_include_directories(texelkit SYSTEM PRIVATE "${MODULES}/node-api-headers/include" "${MODULES}/node-addon-api")
target_compile_definitions(texelkit PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED)
target_link_libraries(texelkit PRIVATE texelkit_native ${CMAKE_JS_LIB})
precompile_standard_headers(texelkit <napi.h>)

include(cmake/linking.cmake)
