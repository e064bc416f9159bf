#include "formats/common/byte_reader.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"

namespace texelkit {
namespace {

// XML whose first element is svg, perhaps with a namespace prefix.
bool detect(Bytes file) {
  constexpr std::string_view kSpace = " \t\r\n";
  std::string_view text(reinterpret_cast<const char*>(file.data()), file.size());
  const auto skipTo = [&](size_t position) { text.remove_prefix(std::min(position, text.size())); };
  if (text.starts_with("\xef\xbb\xbf")) skipTo(3);
  skipTo(text.find_first_not_of(kSpace));
  // Comments, instructions and the document type, whose inner declarations each begin with "<!" too.
  while (text.starts_with("<!") || text.starts_with("<?")) {
    skipTo(text.starts_with("<!--") ? text.find("-->") : 1);
    skipTo(text.find('<'));
  }
  if (!text.starts_with('<')) return false;
  const std::string_view name = text.substr(0, text.find_first_of(" \t\r\n/>"));
  return name == "<svg" || name.ends_with(":svg");
}

// Data in memory has no base address, so librsvg follows no reference but "data:" and "#".
vips::Reading plan(Bytes) { return {"svgload_source"}; }

}  // namespace

const Codec& svgCodec() {
  static const auto* codec = vips::newCodec<plan>("SVG", {"svg"}, detect);
  return *codec;
}

}  // namespace texelkit
