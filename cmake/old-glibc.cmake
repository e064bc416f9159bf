# Makes a binary that is built on a recent glibc load on 2.28: RHEL 8, Debian 10 and all later systems.
#
# A recent glibc still has the old versions of its functions, but the linker takes the newest. So it gets stubs
# of libm, libpthread and libdl that list only the old ones. native/platform/old_glibc.c has what 2.28 lacks.

set(OLDEST_GLIBC 2.28)

# The lines of `readelf --dyn-syms` for the functions that a system library defines.
function(read_functions library result)
  execute_process(COMMAND "${CMAKE_C_COMPILER}" -print-file-name=${library}
    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND "${CMAKE_READELF}" --dyn-syms --wide "${path}" OUTPUT_VARIABLE table ERROR_QUIET)
  string(REGEX MATCHALL "FUNC +[A-Z]+ +DEFAULT +[0-9]+ [A-Za-z0-9_]+@+GLIBC_[0-9.]+" lines "${table}")
  list(TRANSFORM lines REPLACE "^.* " "")
  set(${result} "${lines}" PARENT_SCOPE)
endfunction()

# Links `target` to a stub of lib<name>.so.<major>, with the functions given as name@GLIBC_version. Each gets
# its last version that is old enough.
function(link_stub target name major)
  foreach(symbol IN LISTS ARGN)
    string(REGEX MATCH "^([^@]+)@+GLIBC_(.+)$" symbol "${symbol}")
    set(function ${CMAKE_MATCH_1})
    if(CMAKE_MATCH_2 VERSION_LESS_EQUAL OLDEST_GLIBC AND CMAKE_MATCH_2 VERSION_GREATER "0${last_${function}}")
      set(last_${function} ${CMAKE_MATCH_2})
      list(APPEND functions ${function})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES functions)
  foreach(function IN LISTS functions)
    string(APPEND source "void ${function}(void) {}\n")
    string(APPEND names_${last_${function}} " ${function};")
    list(APPEND versions ${last_${function}})
  endforeach()
  list(REMOVE_DUPLICATES versions)
  foreach(version IN LISTS versions)
    string(APPEND script "GLIBC_${version} {${names_${version}} };\n")
  endforeach()

  set(folder "${CMAKE_BINARY_DIR}/old-glibc")
  file(GENERATE OUTPUT "${folder}/${name}.c" CONTENT "${source}")
  file(GENERATE OUTPUT "${folder}/${name}.map" CONTENT "${script}")
  set(stub "${folder}/lib${name}.so")
  add_custom_command(OUTPUT "${stub}" DEPENDS "${folder}/${name}.c" "${folder}/${name}.map" VERBATIM
    COMMAND "${CMAKE_C_COMPILER}" -shared -nostdlib -fPIC -fno-builtin -w ${name}.c -o lib${name}.so
      -Wl,-soname,lib${name}.so.${major},--version-script=${name}.map
    WORKING_DIRECTORY "${folder}")
  target_sources(${target} PRIVATE "${stub}")
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${stub}")
  # By -L and -l, so that the compiler's own -lm finds it too, and CMake adds no run path.
  target_link_options(${target} PRIVATE "-L${folder}")
  target_link_libraries(${target} PRIVATE -l${name})
endfunction()

function(link_for_old_glibc target)
  include(CheckSymbolExists)
  check_symbol_exists(__GLIBC__ features.h HAS_GLIBC)
  if(NOT HAS_GLIBC OR NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|aarch64)$")
    return()
  endif()
  read_functions(libm.so.6 math)
  read_functions(libc.so.6 libc)
  if(NOT math MATCHES "GLIBC_2\\.29")
    return()
  endif()
  # The C++ library comes after the stubs, so the linker cannot tell yet whether they are needed.
  target_link_options(${target} PRIVATE "LINKER:--no-as-needed")
  link_stub(${target} m 6 ${math})

  # 2.34 moved these two libraries into libc. Before 2.30, a function must be in the library that is named.
  if(libc MATCHES "pthread_create@")
    set(moved ${libc})
    list(FILTER moved INCLUDE REGEX "@@GLIBC_2\\.3[24]$")
    list(TRANSFORM moved REPLACE "@.*" "")
    foreach(symbol IN LISTS libc)
      if(symbol MATCHES "^((__)?pthread_[^@]+|sem_[^@]+|dl[^@]+)@" AND CMAKE_MATCH_1 IN_LIST moved)
        if(symbol MATCHES "^dl")
          list(APPEND dl ${symbol})
        else()
          list(APPEND pthread ${symbol})
        endif()
      endif()
    endforeach()
    link_stub(${target} dl 2 ${dl})
    link_stub(${target} pthread 0 ${pthread})
  endif()

  set(missing "${CMAKE_SOURCE_DIR}/native/platform/old_glibc.c")
  target_sources(${target} PRIVATE "${missing}")
  set_source_files_properties("${missing}" PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -std=gnu11)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${missing}")
  file(READ "${missing}" text)
  string(REGEX MATCHALL "__wrap_[a-z0-9_]+" wrapped "${text}")
  list(TRANSFORM wrapped REPLACE "^__wrap_(.+)$" "LINKER:--wrap=\\1")
  target_link_options(${target} PRIVATE ${wrapped})
endfunction()
