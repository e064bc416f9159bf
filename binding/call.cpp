#include "call.h"

#include <unordered_map>

#include "core/pages.h"

namespace texelkit {
namespace {

const Operation& findOperation(const std::string& name) {
  // Never destroyed: a worker thread may still run while the process exits.
  static const auto* byName = [] {
    auto* operations = new std::unordered_map<std::string_view, const Operation*>;
    for (const auto table : {accessOperations(), modifierOperations(), bakingOperations(), fileOperations(),
                             textureOperations(), environmentOperations()}) {
      for (const Operation& operation : table) operations->emplace(operation.name, &operation);
    }
    return operations;
  }();
  const auto found = byName->find(name);
  if (found == byName->end())
    fail(ErrorCode::InvalidArgument, "the addon lacks the operation ", name, "; rebuild it");
  return *found->second;
}

using BytesToJs = FunctionRef<Napi::Value(const SharedBytes&)>;

Napi::Value convertValue(Napi::Env env, const Value& value, BytesToJs bytesToJs) {
  if (const auto* number = std::get_if<double>(&value.content)) return Napi::Number::New(env, *number);
  if (const auto* flag = std::get_if<bool>(&value.content)) return Napi::Boolean::New(env, *flag);
  if (const auto* text = std::get_if<std::string>(&value.content)) return Napi::String::New(env, *text);
  if (const auto* bytes = std::get_if<SharedBytes>(&value.content)) return bytesToJs(*bytes);
  if (const auto* list = std::get_if<Value::List>(&value.content)) {
    Napi::Array array = Napi::Array::New(env, list->size());
    for (uint32_t i = 0; i < list->size(); ++i) array.Set(i, convertValue(env, (*list)[i], bytesToJs));
    return array;
  }
  if (const auto* members = std::get_if<Value::Object>(&value.content)) {
    Napi::Object object = Napi::Object::New(env);
    for (const auto& [key, member] : *members) object.Set(key, convertValue(env, member, bytesToJs));
    return object;
  }
  return env.Undefined();
}

// Counts a call among those that share the session's threads.
class Running {
 public:
  explicit Running(Resources& resources) : resources_(resources) { ++resources_.runningCalls; }
  Running(const Running&) = delete;
  ~Running() { --resources_.runningCalls; }

 private:
  Resources& resources_;
};

}  // namespace

Napi::Value toJs(Napi::Env env, const Value& value) {
  return convertValue(env, value, [&](const SharedBytes&) { return env.Undefined(); });
}

Call::Call(Session& session, const std::string& operation, const Params& params)
    : session_(session), task_(findOperation(operation).capture(params)), context_(session.resources()) {}

void Call::bind(Napi::Array handles, bool abortable) {
  abortable_ = abortable;
  const ImageTable& table = session_.images();
  for (uint32_t i = 0; i < handles.Length(); ++i) {
    handles_.push_back(handles.Get(i).As<Napi::Number>().Int64Value());
    inputs_.push_back(table.get(handles_.back()));
  }
  if (task_.effect == Effect::Create) context_.countResults(0);
  if (task_.effect != Effect::Replace) return;

  uint64_t replacedBytes = 0;
  for (size_t i = 0; i < std::min(task_.replaces, inputs_.size()); ++i)
    replacedBytes += inputs_[i].byteLength();
  context_.countResults(replacedBytes);
  // Two owners are the table and this call.
  if (!abortable && !inputs_.empty() && inputs_[0].pixels.use_count() == 2)
    context_.allowOverwriting(inputs_[0]);
}

void Call::compute() {
  const Running running(context_.resources());
  context_.checkpoint();
  outcome_ = task_.compute(context_, inputs_);
  // Replacing a file can be slow, so it waits for the event loop only if an abort may still come from there.
  if (outcome_.publish && !abortable_) {
    context_.checkpoint();
    outcome_.publish();
    published_ = true;
  }
}

Napi::Value Call::commit(Napi::Env env, Napi::Function allocate) {
  if (published_) return toJs(env, outcome_.value);
  ImageTable& table = session_.images();
  context_.checkpoint();
  if (outcome_.publish) outcome_.publish();
  if (task_.effect == Effect::Create) {
    const std::vector<Handle> created = table.add(std::move(outcome_.images), context_);
    const Value::List images(created.begin(), created.end());
    const bool hasValue = !std::holds_alternative<std::monostate>(outcome_.value.content);
    outcome_.value = hasValue ? Value(Value::Object{{"images", images}, {"value", outcome_.value}}) : images;
  } else if (task_.effect == Effect::Replace) {
    table.replace(handles_, std::move(outcome_.images), context_);
  } else if (task_.effect == Effect::Delete) {
    table.remove(handles_);
  }
  inputs_.clear();
  session_.reportMemory(env);

  return convertValue(env, outcome_.value, [&](const SharedBytes& bytes) {
    auto array =
        allocate({Napi::Number::New(env, static_cast<double>(bytes.bytes.size()))}).As<Napi::Uint8Array>();
    copies_.push_back({bytes, array.Data()});
    return array;
  });
}

size_t Call::bytesToCopy() const {
  size_t bytes = 0;
  for (const PendingCopy& copy : copies_) bytes += copy.from.bytes.size();
  return bytes;
}

void Call::copyBytesOut() {
  for (const auto& [from, to] : copies_) {
    preferHugePages(to, from.bytes.size());
    context_.copyBytes(from.bytes, to);
  }
  copies_.clear();
}

}  // namespace texelkit
