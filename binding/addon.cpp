// The addon's exports. lib/addon.ts has their types, and is their only caller.
#include <napi.h>

#include <algorithm>

#include "call.h"
#include "formats/vips/library.h"
#include "errors.h"
#include "job.h"
#include "ops/sample.h"
#include "simd/targets.h"

namespace texelkit {
namespace {

int64_t integer(Napi::Value value) { return value.As<Napi::Number>().Int64Value(); }

// ({ simd, vipsPath, vipsProblem })
Napi::Value configure(const Napi::CallbackInfo& info) {
  const Params params(info[0], false);
  chooseSimdTarget(params.get<std::string>("simd"));
  locateVips(params.get<std::string>("vipsPath"), params.get<std::string>("vipsProblem"));
  return info.Env().Undefined();
}

Napi::Value runtimeInfo(const Napi::CallbackInfo& info) {
  const std::vector<std::string> targets = simdTargets();
  return toJs(info.Env(), Value::Object{{"simd", simdTarget()},
                                        {"simdTargets", Value::List(targets.begin(), targets.end())},
                                        {"libvips", vipsVersion().value_or("")}});
}

// (threads, maxPixels, maxBytes)
Napi::Value createSession(const Napi::CallbackInfo& info) {
  auto resources = std::make_shared<Resources>(integer(info[0]), integer(info[1]), integer(info[2]));
  return Napi::External<Session>::New(info.Env(), new Session(std::move(resources)),
                                      [](Napi::BasicEnv env, Session* collected) {
                                        const std::unique_ptr<Session> session(collected);
                                        session->dispose(env);
                                      });
}

Napi::Value disposeSession(const Napi::CallbackInfo& info) {
  Session::from(info[0]).dispose(info.Env());
  return info.Env().Undefined();
}

Napi::Value listImages(const Napi::CallbackInfo& info) {
  const std::vector<Handle> handles = Session::from(info[0]).images().handles();
  return toJs(info.Env(), Value::List(handles.begin(), handles.end()));
}

Napi::Value memoryUsage(const Napi::CallbackInfo& info) {
  const ImageTable& images = Session::from(info[0]).images();
  return toJs(info.Env(), Value::Object{{"images", images.count()}, {"bytes", images.bytes()}});
}

// (session, handle, x, y, edgeFilter or -1 for one whole pixel, out: Float64Array).
// Scripts call this per pixel, so it builds no objects.
Napi::Value readColor(const Napi::CallbackInfo& info) {
  const Image& image = Session::from(info[0]).images().get(integer(info[1]));
  const int64_t edge = integer(info[4]);
  const Color color = edge < 0 ? pixelColor(image, integer(info[2]), integer(info[3]))
                               : bilinearColor(image, info[2].As<Napi::Number>(), info[3].As<Napi::Number>(),
                                               static_cast<EdgeFilter>(edge));
  std::copy(color.begin(), color.end(), info[5].As<Napi::Float64Array>().Data());
  return {};
}

// (session, operation, params, handles, allocate)
Napi::Value run(const Napi::CallbackInfo& info) {
  Call call(Session::from(info[0]), info[1].As<Napi::String>(), Params(info[2], false));
  call.bind(info[3].As<Napi::Array>(), false);
  call.compute();
  const Napi::Value result = call.commit(info.Env(), info[4].As<Napi::Function>());
  call.copyBytesOut();
  return result;
}

template <Napi::Value (*function)(const Napi::CallbackInfo&)>
void define(Napi::Object exports, const char* name) {
  exports.Set(name, Napi::Function::New<guarded<function>>(exports.Env(), name));
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  initJobs(env);
  define<configure>(exports, "configure");
  define<runtimeInfo>(exports, "runtimeInfo");
  define<createSession>(exports, "createSession");
  define<disposeSession>(exports, "disposeSession");
  define<listImages>(exports, "listImages");
  define<memoryUsage>(exports, "memoryUsage");
  define<readColor>(exports, "readColor");
  define<run>(exports, "run");
  define<createJob>(exports, "createJob");
  define<startJob>(exports, "startJob");
  define<abortJob>(exports, "abortJob");
  return exports;
}

}  // namespace

NODE_API_MODULE(texelkit, init)

}  // namespace texelkit
