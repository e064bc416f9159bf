#include "formats/common/byte_reader.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"

namespace texelkit {
namespace {

// libxml2 refuses a text or attribute of 10 MB, such as an embedded image, or with its limits raised, of 1
// GB.
constexpr size_t kOrdinaryBytes = 8'000'000;
constexpr size_t kMostBytes = 1'000'000'000;

// XML whose first element is svg, perhaps with a namespace prefix.
bool detect(Bytes file) {
  constexpr std::string_view kSpace = " \t\r\n";
  std::string_view text(reinterpret_cast<const char*>(file.data()), file.size());
  // Only markup is worth reading further.
  const size_t first = text.substr(0, kFetchedAtStart).find_first_not_of(" \t\r\n\xef\xbb\xbf");
  if (first != text.npos && text[first] != '<') return false;
  text = ByteReader(file).text(std::min(file.size(), kOrdinaryBytes));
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
vips::Reading plan(Bytes file) {
  if (file.size() > kMostBytes) {
    fail(ErrorCode::LimitExceeded, "the file has ", file.size(), " bytes, but the format's limit is ",
         kMostBytes);
  }
  fetch(file);
  return {"svgload_source", {{"unlimited", file.size() > kOrdinaryBytes}}};
}

}  // namespace

const Codec& svgCodec() {
  static const auto* codec = vips::newCodec<plan>("SVG", {"svg"}, detect);
  return *codec;
}

}  // namespace texelkit
