// Pool threads and the hooks in libvips outlive the Node environment that loaded the addon, so its code must
// stay. On other systems the linker sees to that.
#ifdef _WIN32
#include <windows.h>

namespace texelkit {
namespace {

HMODULE self = nullptr;
[[maybe_unused]] const BOOL pinned =
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                       reinterpret_cast<LPCWSTR>(&self), &self);

}  // namespace
}  // namespace texelkit
#endif
