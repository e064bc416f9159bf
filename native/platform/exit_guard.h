// process.exit() and an uncaught exception skip Node's cleanup hooks, and go straight to exit(). That
// destroys static objects, such as libheif's codec tables, which a job on another thread may be using.
#pragma once

#include <chrono>
#include <functional>

namespace texelkit::platform {

// While it lives, an exit() on the thread that made it first calls `stopWork`, until that returns true.
class ExitGuard {
 public:
  // Asks the work to stop, waits for up to `patience`, and returns whether it has stopped.
  using StopWork = std::function<bool(std::chrono::milliseconds patience)>;

  explicit ExitGuard(StopWork stopWork);
  ExitGuard(const ExitGuard&) = delete;
  ~ExitGuard();

  // Call it after loading a library, to keep the guards ahead of that library's destructors.
  static void precedeLoadedLibraries();

 private:
  static void runAll();

  StopWork stopWork_;
  ExitGuard* next_;
};

}  // namespace texelkit::platform
