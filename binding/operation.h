// An operation has three steps. Its declaration captures the arguments; the Task that it returns computes,
// on any thread, without JavaScript; and the session commits the Outcome. Synchronous and asynchronous
// calls differ only in where the middle step runs.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "core/context.h"
#include "params.h"
#include "value.h"

namespace texelkit {

// The images that the call named, as they were when its turn came.
using Inputs = std::span<const Image>;

enum class Effect {
  Read,     // changes no image
  Create,   // the outcome's images are added; with a value too, the result is { images, value }
  Replace,  // the outcome's images replace the first inputs
  Delete,   // the inputs are removed
};

struct Outcome {
  std::vector<Image> images;
  Value value;
  // A last step that shows outside the session, such as renaming a file. It is skipped if the call is
  // aborted.
  std::function<void()> publish;
};

struct Task {
  Effect effect;
  std::function<Outcome(Context&, Inputs)> compute;
  // Replace: how many inputs are replaced, at most.
  size_t replaces = 1;
};

struct Operation {
  std::string_view name;
  Task (*capture)(const Params&);
};

std::span<const Operation> accessOperations();
std::span<const Operation> modifierOperations();
std::span<const Operation> bakingOperations();
std::span<const Operation> fileOperations();
std::span<const Operation> textureOperations();
std::span<const Operation> environmentOperations();

// The usual kinds of task. Each takes a function of the context and the inputs.

// Returns a Value.
template <class F>
Task reads(F compute) {
  return {Effect::Read, [=](Context& context, Inputs in) { return Outcome{{}, compute(context, in)}; }};
}

// Returns new images, one or a vector. Those without a name take the first input's.
template <class F>
Task creates(F compute) {
  return {Effect::Create, [=](Context& context, Inputs in) {
            Outcome outcome{{compute(context, in)}};
            for (Image& image : outcome.images) {
              image.roi.reset();
              if (image.name.empty() && !in.empty()) image.name = in[0].name;
            }
            return outcome;
          }};
}

// Returns the first input's new pixels. Its name stays, and its region too with `keepsRegion`.
template <class F>
Task edits(F compute, bool keepsRegion = true) {
  return {Effect::Replace, [=](Context& context, Inputs in) {
            // Nothing may fail once the pixels are overwritten, so all that allocates comes first.
            Outcome outcome{{Image{.name = in[0].name}}};
            Image& image = outcome.images[0];
            const Image result = compute(context, in);
            image.size = result.size;
            image.format = result.format;
            image.pixels = result.pixels;
            if (keepsRegion) image.roi = in[0].roi;
            return outcome;
          }};
}

template <class F>
Task editsOrCreates(const Params& params, F compute) {
  return params.get<bool>("inPlace") ? edits(compute) : creates(compute);
}

inline Value toValue(const Color& color) {
  return Value::Object{{"r", color[0]}, {"g", color[1]}, {"b", color[2]}, {"a", color[3]}};
}

}  // namespace texelkit
