#include "operations/texture_values.h"

#include <numeric>

namespace texelkit {

TextureArgument::TextureArgument(const Params& description) : pages_(description.list<int>("pages")) {
  Texture& texture = withoutImages_;
  texture.shape = findNamed<Shape>(description, "shape", kShapeNames).value_or(Shape::Flat);
  texture.role = findNamed<Role>(description, "role", kRoleNames);
  texture.colorSpace = findNamed<ColorSpace>(description, "colorSpace", kColorSpaceNames);
  texture.colorSpaceIsHint = description.find<bool>("colorSpaceIsHint").value_or(false);
  texture.premultiplied = description.find<bool>("premultiplied");
  texture.premultipliedInLinearLight = description.find<bool>("premultipliedInLinearLight").value_or(false);
  if (!description.find<Params>("warnings")) return;
  for (const Params& warning : description.list<Params>("warnings")) {
    texture.warnings.list.push_back({warning.get<std::string>("code"), warning.get<std::string>("message")});
  }
}

Texture TextureArgument::with(Inputs in) const {
  Texture texture = withoutImages_;
  for (const int count : pages_) {
    for (Image& image : texture.levels.emplace_back(in.begin(), in.begin() + count)) image.roi.reset();
    in = in.subspan(count);
  }
  requireConsistent(texture);
  return texture;
}

Inputs TextureArgument::rest(Inputs in) const {
  return in.subspan(std::reduce(pages_.begin(), pages_.end()));
}

Value toValue(const Warnings& warnings) {
  Value::List list;
  for (const auto& [code, message] : warnings.list)
    list.emplace_back(Value::Object{{"code", code}, {"message", message}});
  return list;
}

Outcome toOutcome(const Texture& texture) {
  Outcome outcome;
  Value::List pages;
  for (const auto& level : texture.levels) {
    pages.emplace_back(level.size());
    outcome.images.insert(outcome.images.end(), level.begin(), level.end());
  }
  Value::Object description{{"shape", kShapeNames[static_cast<int>(texture.shape)]}, {"pages", pages}};
  if (texture.role) description.push_back({"role", kRoleNames[static_cast<int>(*texture.role)]});
  if (texture.colorSpace)
    description.push_back({"colorSpace", kColorSpaceNames[static_cast<int>(*texture.colorSpace)]});
  if (texture.colorSpaceIsHint) description.push_back({"colorSpaceIsHint", true});
  if (texture.premultiplied) description.push_back({"premultiplied", *texture.premultiplied});
  if (texture.premultipliedInLinearLight) description.push_back({"premultipliedInLinearLight", true});
  if (!texture.warnings.list.empty()) description.push_back({"warnings", toValue(texture.warnings)});
  outcome.value = description;
  return outcome;
}

}  // namespace texelkit
