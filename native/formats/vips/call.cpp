#include "formats/vips/call.h"

#include <atomic>
#include <cstring>
#include <string_view>

namespace texelkit::vips {
namespace {

thread_local int callsOnThisThread = 0;
std::atomic<int> runningCalls = 0;
std::atomic<uint64_t> begunCalls = 0;

using GetFlags = decltype(VipsOperationClass::get_flags);
GetFlags plainFlags = nullptr;
std::atomic<GLogFunc> plainLog = nullptr;

VipsOperationFlags flagsWithinCall(VipsOperation* operation) {
  const int uncached = callsOnThisThread > 0 ? VIPS_OPERATION_NOCACHE : 0;
  return static_cast<VipsOperationFlags>(plainFlags(operation) | uncached);
}

// Loaders and savers build further operations through the global cache, where these would keep the decoder's
// memory and a pointer to our bytes, and push out sharp's entries. The cache has no switch per thread, but it
// asks each operation's class whether to keep it.
void wrapFlags(const Api& api, GType type) {
  guint count = 0;
  GType* children = api.g_type_children(type, &count);
  for (guint i = 0; i < count; ++i) wrapFlags(api, children[i]);
  api.g_free(children);
  auto* operations = static_cast<VipsOperationClass*>(api.g_type_class_ref(type));
  if (operations->get_flags == plainFlags) operations->get_flags = flagsWithinCall;
}

// libvips also warns from its worker threads, hence the test for its domain.
void logOutsideCall(const gchar* domain, GLogLevelFlags level, const gchar* message, gpointer data) {
  const bool ours = callsOnThisThread > 0 || (domain && std::strcmp(domain, "VIPS") == 0);
  const GLogFunc log = plainLog;
  if (log && (!ours || (level & G_LOG_FLAG_FATAL))) log(domain, level, message, data);
}

}  // namespace

void installCallHooks(const Api& api) {
  const GType operation = api.vips_operation_get_type();
  plainFlags = static_cast<VipsOperationClass*>(api.g_type_class_ref(operation))->get_flags;
  wrapFlags(api, operation);
  // The default handler, not one for the domain, which would displace sharp's.
  plainLog = api.g_log_set_default_handler(logOutsideCall, nullptr);
}

Call::Call(ErrorCode code, const char* summary)
    : code_(code), summary_(summary), number_(++begunCalls), beganAlone_(runningCalls++ == 0) {
  ++callsOnThisThread;
  forgetErrors();
}

Call::~Call() {
  --callsOnThisThread;
  --runningCalls;
}

bool Call::isAlone() const { return beganAlone_ && begunCalls == number_; }

// libvips also notes errors that it gets over, and they stay in its buffer.
void Call::forgetErrors() const {
  if (isAlone()) api_.vips_error_clear();
}

void Call::fail() const {
  // libvips has one error buffer for all threads.
  const std::unique_ptr<char, decltype(api_.g_free)> buffer(api_.vips_error_buffer_copy(), api_.g_free);
  std::string_view lines = buffer ? buffer.get() : "";
  // libheif finds the end of any file, also a good one, by seeking beyond it.
  while (lines.substr(0, lines.find('\n')).find("bad seek") != lines.npos) {
    lines.remove_prefix(std::min(lines.find('\n'), lines.size() - 1) + 1);
  }
  if (lines.empty() || !isAlone()) texelkit::fail(code_, summary_);
  texelkit::fail(code_, summary_, " (", lines.substr(0, lines.find('\n')), ')');
}

void Call::ReleaseOperation::operator()(VipsOperation* operation) const {
  api().vips_object_unref_outputs(&operation->parent_instance);
  api().g_object_unref(operation);
}

Call::Operation Call::run(const char* name, const char* inputName, void* input,
                          const Options& options) const {
  Operation operation(api_.vips_operation_new(name));
  if (!operation) fail();
  api_.g_object_set(operation.get(), inputName, input, nullptr);
  for (const Option& option : options) {
    if (option.text) {
      api_.g_object_set(operation.get(), option.name, option.text, nullptr);
    } else {
      api_.g_object_set(operation.get(), option.name, option.value, nullptr);
    }
  }
  if (api_.vips_object_build(&operation->parent_instance) != 0) fail();
  forgetErrors();
  return operation;
}

}  // namespace texelkit::vips
