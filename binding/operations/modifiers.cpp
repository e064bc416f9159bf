// Conversions, filters and the other modifiers.
#include <algorithm>

#include "operation.h"
#include "operations/arguments.h"
#include "ops/blur.h"
#include "ops/channels.h"
#include "ops/convert.h"
#include "ops/dilate.h"
#include "ops/fill.h"
#include "ops/flip.h"
#include "ops/invert.h"
#include "ops/resize.h"
#include "ops/sub_image.h"
#include "ops/warp.h"

namespace texelkit {
namespace {

Task convertTask(const Params& params) {
  return editsOrCreates(params, [format = params.format()](Context& context, Inputs in) {
    return convert(context, in[0], format);
  });
}

Task convertRangeTask(const Params& params) {
  return editsOrCreates(
      params, [low = params.get<Color>("low"), high = params.get<Color>("high")](
                  Context& context, Inputs in) { return convertRangeTo8Bits(context, in[0], low, high); });
}

Task extractChannelsTask(const Params& params) {
  return creates([position = params.get<int>("channel")](Context& context, Inputs in) {
    return extractChannels(context, in[0], position);
  });
}

Task extractComponentsTask(const Params& params) {
  return creates([components = params.get<Layout>("layout")](Context& context, Inputs in) {
    return extractComponents(context, in[0], components);
  });
}

Task fillTask(const Params& params) {
  return edits(
      [color = params.get<Color>("color"), area = RequestedRect(params)](Context& context, Inputs in) {
        return fill(context, in[0], color, area.clippedTo(in[0]));
      });
}

Task invertTask(const Params& params) {
  return edits([alpha = params.get<bool>("alpha")](Context& context, Inputs in) {
    return invert(context, in[0], alpha);
  });
}

Task cropTask(const Params& params) {
  return creates([area = RequestedRect(params)](Context& context, Inputs in) {
    const Rect inside = area.clippedTo(in[0]);
    if (inside.width != area.w || inside.height != area.h) area.reject("lies inside", in[0]);
    return crop(context, in[0], inside);
  });
}

Task pasteTask(const Params& params) {
  return edits([x = params.get<int64_t>("x"), y = params.get<int64_t>("y"),
                edge = params.get<EdgeFilter>("edgeFilter")](Context& context, Inputs in) {
    return paste(context, in[0], in[1], x, y, edge);
  });
}

Task resizeTask(const Params& params) {
  const auto compute = [size = RequestedSize(params), filter = params.get<ResizeFilter>("filter"),
                        mixing = readMixing(params)](Context& context, Inputs in) {
    return resize(context, in[0], size.checked(context), filter, mixing);
  };
  return edits(compute, /*keepsRegion=*/false);
}

Task blurTask(const Params& params) {
  const BlurKernel kernel{params.get<BlurFilter>("filter"), params.get<int>("radius"),
                          params.get<double>("sigma")};
  return edits([kernel, mixing = readMixing(params)](Context& context, Inputs in) {
    return blur(context, in[0], kernel, mixing);
  });
}

// `matrixAbout(pivot)` gives the matrix. The pivot defaults to the centre, which is known only in the call's
// turn.
template <class F>
Task warpTask(const Params& params, F matrixAbout) {
  const bool adjustSize = params.get<bool>("adjustSize");
  const auto compute = [=, cx = params.find<double>("cx"), cy = params.find<double>("cy"),
                        mixing = readMixing(params)](Context& context, Inputs in) {
    const Point pivot{cx.value_or(in[0].width() / 2.0), cy.value_or(in[0].height() / 2.0)};
    return transform(context, in[0], matrixAbout(pivot), adjustSize, mixing);
  };
  return edits(compute, /*keepsRegion=*/!adjustSize);
}

Task transformTask(const Params& params) {
  Matrix matrix;
  std::copy_n(params.list<double>("matrix").begin(), matrix.size(), matrix.begin());
  return warpTask(params, [matrix](Point) { return matrix; });
}

Task rotateTask(const Params& params) {
  return warpTask(params,
                  [degrees = params.get<double>("angle")](Point pivot) { return rotation(degrees, pivot); });
}

Task stretchTask(const Params& params) {
  return warpTask(params, [sx = params.get<double>("sx"), sy = params.get<double>("sy")](Point pivot) {
    return scaling(sx, sy, pivot);
  });
}

Task translateTask(const Params& params) {
  const bool adjustSize = params.get<bool>("adjustSize");
  const Point offset{params.get<double>("tx"), params.get<double>("ty")};
  const auto compute = [=, mixing = readMixing(params)](Context& context, Inputs in) {
    return translate(context, in[0], offset, adjustSize, mixing);
  };
  return edits(compute, /*keepsRegion=*/!adjustSize);
}

Task dilateTask(const Params& params) {
  const Dilation options{params.find<Color>("unusedColor"), params.get<int64_t>("rings"),
                         params.get<bool>("wraps"), params.get<bool>("keepAlpha")};
  return editsOrCreates(
      params, [options](Context& context, Inputs in) { return dilate(context, in[0], maskOf(in), options); });
}

constexpr Operation kOperations[] = {
    {"convert", convertTask},
    {"convertRange", convertRangeTask},
    {"extractChannels", extractChannelsTask},
    {"extractComponents", extractComponentsTask},
    {"fill", fillTask},
    {"invert", invertTask},
    {"flipY", plainEdit<flipY>},
    {"flipX", plainEdit<flipX>},
    {"crop", cropTask},
    {"paste", pasteTask},
    {"resize", resizeTask},
    {"blur", blurTask},
    {"transform", transformTask},
    {"rotate", rotateTask},
    {"stretch", stretchTask},
    {"translate", translateTask},
    {"dilate", dilateTask},
};

}  // namespace

std::span<const Operation> modifierOperations() { return kOperations; }

}  // namespace texelkit
