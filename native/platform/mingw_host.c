// Takes Node-API from the program that loads the addon. An import table would have to name that program, and
// Electron applications each have a name of their own. cmake/linking.cmake lists the functions.
#include <windows.h>

// The compiler calls an imported function through a pointer of this name.
#define FUNCTION(name) FARPROC __imp_##name;
#include "node_api_functions.h"
#undef FUNCTION

// Some hosts keep Node in a library.
static HMODULE findHost(void) {
  const wchar_t* const names[] = {NULL, L"node.dll", L"libnode.dll"};
  for (size_t i = 0; i < ARRAYSIZE(names); ++i) {
    const HMODULE module = GetModuleHandleW(names[i]);
    if (module && GetProcAddress(module, "napi_create_function")) return module;
  }
  return NULL;
}

__attribute__((constructor(101))) static void bindToHost(void) {
  const HMODULE host = findHost();
#define FUNCTION(name) __imp_##name = GetProcAddress(host, #name);
#include "node_api_functions.h"
}
