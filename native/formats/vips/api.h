// The functions of libvips and of its own GLib. Calling one by its global name would import it, and bind to
// whichever GLib the host has loaded. The same goes for the type-checking macros, such as VIPS_IMAGE().
#pragma once

#include <vips/vips.h>

#include <memory>

#define TEXELKIT_VIPS_FUNCTIONS(F)  \
  F(g_free)                         \
  F(g_log_set_default_handler)      \
  F(g_object_get)                   \
  F(g_object_set)                   \
  F(g_object_unref)                 \
  F(g_signal_connect_data)          \
  F(g_type_children)                \
  F(g_type_class_ref)               \
  F(vips_area_unref)                \
  F(vips_error_buffer_copy)         \
  F(vips_error_clear)               \
  F(vips_icc_is_compatible_profile) \
  F(vips_image_get_blob)            \
  F(vips_image_get_int)             \
  F(vips_image_get_n_pages)         \
  F(vips_image_get_orientation)     \
  F(vips_image_get_typeof)          \
  F(vips_image_new_from_memory)     \
  F(vips_image_set_blob_copy)       \
  F(vips_image_set_int)             \
  F(vips_image_set_kill)            \
  F(vips_image_set_progress)        \
  F(vips_init)                      \
  F(vips_object_build)              \
  F(vips_object_unref_outputs)      \
  F(vips_operation_get_type)        \
  F(vips_operation_new)             \
  F(vips_region_new)                \
  F(vips_region_prepare)            \
  F(vips_source_custom_new)         \
  F(vips_source_new_from_memory)    \
  F(vips_version)

namespace texelkit::vips {

struct Api {
#define TEXELKIT_DECLARE(name) decltype(&::name) name;
  TEXELKIT_VIPS_FUNCTIONS(TEXELKIT_DECLARE)
#undef TEXELKIT_DECLARE
};

// Opens libvips on first use. Throws UNSUPPORTED_FORMAT, with the reason, if it cannot.
const Api& api();

struct Unref {
  void operator()(void* object) const { api().g_object_unref(object); }
};
template <class T>
using Ref = std::unique_ptr<T, Unref>;

}  // namespace texelkit::vips
