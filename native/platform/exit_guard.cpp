#include "platform/exit_guard.h"

#include <cstdio>
#include <cstdlib>
#include <utility>

#ifdef __GLIBC__
#include <dlfcn.h>
#endif

namespace texelkit::platform {
namespace {

// Windows ends all other threads before it destroys a library's objects, so a wait would be for ever.
#ifdef _WIN32
constexpr bool kThreadsOutliveStatics = false;
#else
constexpr bool kThreadsOutliveStatics = true;
#endif

constexpr std::chrono::milliseconds kPatience{1000};

thread_local ExitGuard* guards = nullptr;

// AV1 coding cannot be interrupted, and may take minutes. Only glibc tells the status to leave with.
bool skipDestructors() {
#ifdef __GLIBC__
  const auto leave = [](int status, void*) {
    // Node's own handler, which would undo a terminal's raw mode, is skipped too.
    if (void* resetTerminal = dlsym(RTLD_DEFAULT, "uv_tty_reset_mode"))
      reinterpret_cast<int (*)()>(resetTerminal)();
    std::fflush(nullptr);
    std::_Exit(status);
  };
  return on_exit(leave, nullptr) == 0;
#else
  return false;
#endif
}

}  // namespace

ExitGuard::ExitGuard(StopWork stopWork) : stopWork_(std::move(stopWork)), next_(std::exchange(guards, this)) {
  if constexpr (kThreadsOutliveStatics) {
    // exit() destroys its thread's objects before all static ones, even those that do not exist yet.
    thread_local const struct Trigger {
      ~Trigger() { runAll(); }
    } trigger;
  }
}

ExitGuard::~ExitGuard() {
  ExitGuard** link = &guards;
  while (*link && *link != this) link = &(*link)->next_;
  if (*link) *link = next_;
}

// With musl, a thread's objects wait their turn among the static ones, where the latest goes first.
void ExitGuard::precedeLoadedLibraries() {
  if constexpr (kThreadsOutliveStatics) std::atexit(runAll);
}

void ExitGuard::runAll() {
  for (ExitGuard* guard = std::exchange(guards, nullptr); guard; guard = guard->next_) {
    while (!guard->stopWork_(kPatience)) {
      if (skipDestructors()) return;
    }
  }
}

}  // namespace texelkit::platform
