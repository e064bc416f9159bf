#include "formats/vips/library.h"

#include <atomic>
#include <mutex>

#include "formats/vips/api.h"
#include "formats/vips/call.h"
#include "core/error.h"
#include "platform/exit_guard.h"

#ifdef _WIN32
#include <windows.h>

#include "platform/file_system.h"
#else
#include <dlfcn.h>
#endif

namespace texelkit {
namespace {

#ifdef _WIN32
void* openLibrary(const std::string& path) {
  const std::wstring wide = platform::namespaced(platform::fromUtf8(path));
  return LoadLibraryExW(wide.c_str(), nullptr, LOAD_WITH_ALTERED_SEARCH_PATH);
}

// GLib is part of the DLL in some builds. In the others, the DLL has just loaded it.
void* findSymbol(void* library, const char* name) {
  for (const HMODULE module : {static_cast<HMODULE>(library), GetModuleHandleW(L"libgobject-2.0-0.dll"),
                               GetModuleHandleW(L"libglib-2.0-0.dll")}) {
    if (const FARPROC found = module ? GetProcAddress(module, name) : nullptr) {
      return reinterpret_cast<void*>(found);
    }
  }
  return nullptr;
}

std::string lastFailure() { return concat("system error ", GetLastError()); }
#else
void* openLibrary(const std::string& path) { return dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL); }
void* findSymbol(void* library, const char* name) { return dlsym(library, name); }

std::string lastFailure() {
  const char* text = dlerror();
  return text ? text : "unknown error";
}
#endif

struct Library {
  std::mutex mutex;
  std::string path;
  std::string problem = "libvips has not been located";
  std::atomic<const vips::Api*> api = nullptr;
};

// Never destroyed, closed or shut down: sharp may share it, and pool threads may outlive main.
Library& library() {
  static auto* instance = new Library;
  return *instance;
}

// Returns what went wrong, if anything.
std::optional<std::string> load(const std::string& path, vips::Api& api) {
  void* handle = openLibrary(path);
  if (!handle) return lastFailure();
#define TEXELKIT_FIND(name)                                                   \
  api.name = reinterpret_cast<decltype(api.name)>(findSymbol(handle, #name)); \
  if (!api.name) return "it lacks " #name;
  TEXELKIT_VIPS_FUNCTIONS(TEXELKIT_FIND)
#undef TEXELKIT_FIND
  if (api.vips_init("texelkit") != 0) return "it failed to start";
  vips::installCallHooks(api);
  platform::ExitGuard::precedeLoadedLibraries();
  return std::nullopt;
}

const vips::Api* open() {
  Library& state = library();
  if (const vips::Api* api = state.api) return api;
  const std::lock_guard lock(state.mutex);
  if (state.api || state.path.empty()) return state.api;
  auto api = std::make_unique<vips::Api>();
  if (const auto failure = load(state.path, *api)) {
    state.problem = concat("cannot open libvips at \"", state.path, "\": ", *failure);
    state.path.clear();
    return nullptr;
  }
  return state.api = api.release();
}

}  // namespace

void locateVips(const std::string& path, const std::string& problem) {
  Library& state = library();
  const std::lock_guard lock(state.mutex);
  if (!state.path.empty()) return;
  state.path = path;
  state.problem = problem;
}

bool vipsAvailable() { return open() != nullptr; }

std::optional<std::string> vipsVersion() {
  const vips::Api* api = open();
  if (!api) return std::nullopt;
  return concat(api->vips_version(0), '.', api->vips_version(1), '.', api->vips_version(2));
}

const vips::Api& vips::api() {
  if (const Api* api = open()) return *api;
  const std::lock_guard lock(library().mutex);
  fail(ErrorCode::UnsupportedFormat, library().problem);
}

}  // namespace texelkit
