# The addon shows only its Node-API entry points, so that it cannot clash with its host or with other addons.
# Pool threads outlive any one Node environment, so its code must never be unloaded.

if(MINGW)
  file(STRINGS "${MODULES}/node-api-headers/def/node_api.def" functions REGEX "^(napi|node_api)_")
  list(TRANSFORM functions REPLACE "^.+$" "FUNCTION(\\0)\n")
  list(JOIN functions "" functions)
  file(GENERATE OUTPUT "${CMAKE_BINARY_DIR}/host/node_api_functions.h" CONTENT "${functions}")
  add_library(texelkit_mingw OBJECT native/platform/mingw_fma.c native/platform/mingw_host.c)
  target_include_directories(texelkit_mingw PRIVATE "${CMAKE_BINARY_DIR}/host")
  target_compile_options(texelkit_mingw PRIVATE ${TEXELKIT_OPTIONS})
  target_link_libraries(texelkit PRIVATE texelkit_mingw)
  target_compile_definitions(texelkit PRIVATE BUILDING_NODE_EXTENSION)
  # No DLL of the compiler's is needed beside the addon.
  target_link_options(texelkit PRIVATE -static "LINKER:--gc-sections" "LINKER:--no-insert-timestamp")
elseif(WIN32)
  if(CMAKE_JS_NODELIB_DEF)
    execute_process(COMMAND "${CMAKE_AR}" "/def:${CMAKE_JS_NODELIB_DEF}" "/out:${CMAKE_JS_NODELIB_TARGET}"
      "/machine:${NODE_ARCH}")
  endif()
  # 128-bit division is in Clang's runtime, which the Microsoft toolchain does not link by itself.
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" /clang:--rtlib=compiler-rt /clang:-print-libgcc-file-name
    OUTPUT_VARIABLE CLANG_BUILTINS OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(TO_CMAKE_PATH "${CLANG_BUILTINS}" CLANG_BUILTINS)
  target_link_libraries(texelkit PRIVATE "${CLANG_BUILTINS}" delayimp)
  # The host may have another name, as Electron has.
  target_link_options(texelkit PRIVATE /DELAYLOAD:NODE.EXE)
elseif(APPLE)
  # The system never unloads a library that has thread-local variables, as this one has.
  target_link_options(texelkit PRIVATE "LINKER:-undefined,dynamic_lookup" "LINKER:-dead_strip"
    "LINKER:-exported_symbol,_napi_register_module_v1"
    "LINKER:-exported_symbol,_node_api_module_get_api_version_v1")
else()
  set(EXPORTS "${CMAKE_SOURCE_DIR}/cmake/exports.map")
  set_property(TARGET texelkit APPEND PROPERTY LINK_DEPENDS "${EXPORTS}")
  target_link_options(texelkit PRIVATE "LINKER:-z,nodelete" "LINKER:--gc-sections"
    "LINKER:--version-script=${EXPORTS}")

  # With its own C++ library, the binary also runs on systems older than its compiler.
  include(CheckLinkerFlag)
  check_linker_flag(CXX -static-libstdc++ HAS_STATIC_LIBSTDCXX)
  if(HAS_STATIC_LIBSTDCXX AND NOT TEXELKIT_SANITIZE)
    target_link_options(texelkit PRIVATE -static-libstdc++)
    include(cmake/old-glibc.cmake)
    link_for_old_glibc(texelkit)
  endif()
endif()
