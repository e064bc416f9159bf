// What recent glibc headers and the static C++ library ask for, and glibc 2.28 lacks. The linker sends each
// use here: see cmake/old-glibc.cmake. This is C, since C++ would get the recent names from the headers
// again.
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// Node always has threads.
char __wrap___libc_single_threaded = 0;

// On x64 and arm64, struct stat is the kernel's own.
static int statAt(const char* path, struct stat* result, int flags) {
  return (int)syscall(SYS_newfstatat, AT_FDCWD, path, result, flags);
}

int __wrap_stat(const char* path, struct stat* result) { return statAt(path, result, 0); }
int __wrap_stat64(const char* path, struct stat* result) { return statAt(path, result, 0); }
int __wrap_lstat(const char* path, struct stat* result) { return statAt(path, result, AT_SYMLINK_NOFOLLOW); }
int __wrap_lstat64(const char* path, struct stat* result) {
  return statAt(path, result, AT_SYMLINK_NOFOLLOW);
}
int __wrap_fstat(int file, struct stat* result) { return (int)syscall(SYS_fstat, file, result); }
int __wrap_fstat64(int file, struct stat* result) { return (int)syscall(SYS_fstat, file, result); }

// std::random_device names temporary files, where the time will do if the kernel gives nothing better.
uint32_t __wrap_arc4random(void) {
  uint32_t value;
  if (getentropy(&value, sizeof value) == 0) return value;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_nsec ^ (uint32_t)getpid() << 12;
}

// Waits as long by the wall clock. The C++ library then asks its own clock whether the time is up.
int __wrap_pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                                  const struct timespec* deadline) {
  const long second = 1000000000;
  struct timespec now;
  struct timespec wall;
  clock_gettime(clock, &now);
  clock_gettime(CLOCK_REALTIME, &wall);
  const long nanoseconds = second + wall.tv_nsec + deadline->tv_nsec - now.tv_nsec;
  wall.tv_sec += deadline->tv_sec - now.tv_sec + nanoseconds / second - 1;
  wall.tv_nsec = nanoseconds % second;
  return pthread_cond_timedwait(condition, mutex, &wall);
}

// The C23 forms differ only in taking the prefix 0b.
long __wrap___isoc23_strtol(const char* text, char** end, int base) { return strtol(text, end, base); }
long __wrap___isoc23_strtoll(const char* text, char** end, int base) { return strtol(text, end, base); }
size_t __wrap___isoc23_strtoul(const char* text, char** end, int base) { return strtoul(text, end, base); }
size_t __wrap___isoc23_strtoull(const char* text, char** end, int base) { return strtoul(text, end, base); }
