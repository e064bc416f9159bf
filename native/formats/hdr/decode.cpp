// Follows "Radiance File Formats". Exposure and colour correction lines are not applied.
#include <charconv>
#include <cmath>

#include "formats/color/declare.h"
#include "formats/common/byte_reader.h"
#include "formats/hdr/hdr.h"

namespace texelkit {
namespace {

constexpr PixelFormat kFormat{Layout::RGB, ComponentType::Float32};

struct Axis {
  bool vertical;
  bool reversed;  // against the image's top-down, left-to-right order
  int64_t length;
};

struct Header {
  Size size;
  Axis across;  // from one scan line to the next
  Axis along;
  bool xyz = false;
  std::string_view primaries;
};

void trimFront(std::string_view& text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r")));
}

// Such as "-Y 512".
Axis takeAxis(std::string_view& text) {
  trimFront(text);
  if (text.size() > 2 && (text[0] == '-' || text[0] == '+') && (text[1] == 'X' || text[1] == 'Y')) {
    const bool vertical = text[1] == 'Y';
    Axis axis{vertical, (text[0] == '+') == vertical, 0};
    text.remove_prefix(2);
    trimFront(text);
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), axis.length);
    text.remove_prefix(end - text.data());
    if (error == std::errc()) return axis;
  }
  failDecode("expected a resolution line such as \"-Y 512 +X 512\" after the header");
}

Header readHeader(ByteReader& reader) {
  Header header;
  for (std::string_view line = reader.textUntil('\n'); !line.empty() && line != "\r";
       line = reader.textUntil('\n')) {
    if (line.starts_with("PRIMARIES=")) header.primaries = line.substr(10);
    if (!line.starts_with("FORMAT=")) continue;
    line.remove_prefix(7);
    trimFront(line);
    header.xyz = line.starts_with("32-bit_rle_xyze");
    if (!header.xyz && !line.starts_with("32-bit_rle_rgbe")) {
      failUnsupported("a FORMAT other than 32-bit_rle_rgbe and 32-bit_rle_xyze");
    }
  }
  std::string_view resolution = reader.textUntil('\n');
  header.across = takeAxis(resolution);
  header.along = takeAxis(resolution);
  if (header.across.vertical == header.along.vertical) failDecode("the resolution line names one axis twice");
  header.size = header.across.vertical ? declaredSize(header.along.length, header.across.length)
                                       : declaredSize(header.across.length, header.along.length);
  return header;
}

[[noreturn]] void failRun() { failDecode("a run does not fit its scan line"); }

// The scan line readers give four planes of `length` bytes, or only skip the data if `planes` is null.
void readComponentRuns(ByteReader& reader, size_t length, uint8_t* planes) {
  for (size_t done = 0; done < 4 * length;) {
    const uint8_t code = reader.u8();
    const bool isRun = code > 128;
    const size_t count = isRun ? code - 128 : code;
    if (count > 4 * length - done) failRun();
    const Bytes data = reader.take(isRun ? 1 : count);
    if (planes && isRun) std::memset(planes + done, data[0], count);
    if (planes && !isRun) std::memcpy(planes + done, data.data(), count);
    done += count;
  }
}

// Whole pixels, where (1, 1, 1, n) repeats the last one. Each further such marker counts 256 times as much.
void readPixelRuns(ByteReader& reader, size_t length, uint8_t* planes) {
  Bytes pixel;
  int shift = 0;
  for (size_t done = 0; done < length;) {
    const Bytes next = reader.take(4);
    uint64_t count = 1;
    if (next[0] == 1 && next[1] == 1 && next[2] == 1 && done > 0) {
      count = uint64_t{next[3]} << shift;
      if (count > length - done || shift > 24) failRun();
      shift += 8;
    } else {
      pixel = next;
      shift = 0;
    }
    for (size_t c = 0; planes && c < 4; ++c) std::fill_n(planes + c * length + done, count, pixel[c]);
    done += count;
  }
}

void readScanLine(ByteReader& reader, size_t length, uint8_t* planes) {
  const Bytes start = reader.slice(reader.position(), 4);
  if (!allowsComponentRuns(length) || start[0] != 2 || start[1] != 2 || start[2] >= 128) {
    return readPixelRuns(reader, length, planes);
  }
  reader.skip(2);
  if (const auto declared = reader.big<uint16_t>(); declared != length) {
    failDecode("expected a scan line of ", length, " pixels, but got one of ", declared);
  }
  readComponentRuns(reader, length, planes);
}

// To the format's standard primaries, whose white is the equal-energy point.
void xyzToRgb(float* pixel) {
  const float x = pixel[0], y = pixel[1], z = pixel[2];
  pixel[0] = 2.565313f * x - 1.166850f * y - 0.398463f * z;
  pixel[1] = -1.022108f * x + 1.978287f * y + 0.043821f * z;
  pixel[2] = 0.074724f * x - 0.251940f * y + 1.177216f * z;
}

void storeScanLine(const Header& header, const uint8_t* planes, const Image& image, int64_t line) {
  static const auto kScales = [] {
    std::array<float, 256> scales{};
    for (int exponent = 1; exponent < 256; ++exponent) scales[exponent] = std::ldexp(1.0f, exponent - 136);
    return scales;
  }();
  const auto stride = [&](const Axis& axis) { return axis.vertical ? int64_t{3} * image.width() : 3; };
  const auto offset = [&](const Axis& axis, int64_t i) {
    return (axis.reversed ? axis.length - 1 - i : i) * stride(axis);
  };
  const Axis along = header.along;
  const int64_t step = along.reversed ? -stride(along) : stride(along);
  float* const first =
      reinterpret_cast<float*>(image.data()) + offset(header.across, line) + offset(along, 0);
  for (int64_t i = 0; i < along.length; ++i) {
    float* pixel = first + i * step;
    const float scale = kScales[planes[3 * along.length + i]];
    for (int c = 0; c < 3; ++c) pixel[c] = static_cast<float>(planes[c * along.length + i]) * scale;
    if (header.xyz) xyzToRgb(pixel);
  }
}

bool detect(Bytes file) {
  if (startsWith(file, "#?RADIANCE") || startsWith(file, "#?RGBE")) return true;
  // The first line may name any program.
  const std::string_view start = ByteReader(file).text(std::min<size_t>(file.size(), 1024));
  return start.starts_with("#?") && start.find("\nFORMAT=32-bit_rle_") != start.npos;
}

// Writers state the format's standard primaries, or zeros, for pixels that have those of sRGB.
Declared declaredBy(const Header& header) {
  constexpr color::Chromaticities kStandard{0.64, 0.33, 0.29, 0.60, 0.15, 0.06, 1.0 / 3, 1.0 / 3};
  color::Chromaticities xy{};
  std::istringstream numbers{std::string(header.primaries)};
  numbers.imbue(std::locale::classic());
  for (double& value : xy) numbers >> value;
  if (!numbers || header.xyz || color::areAlike(xy, kStandard) || !color::matrixToSrgb(xy)) {
    return {ColorSpace::Linear};
  }
  return color::declarePrimaries(xy, {});
}

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  ByteReader reader(file);
  const Header header = readHeader(reader);
  requirePageAndLevel(options, 1, 1);
  return {.size = header.size, .format = kFormat, .declared = declaredBy(header)};
}

Image decode(Context& context, Bytes file, const DecodeOptions&) {
  ByteReader reader(file);
  const Header header = readHeader(reader);
  const auto length = static_cast<size_t>(header.along.length);
  // Finding where each scan line starts checks the whole file, and lets threads share the lines.
  std::vector<size_t> starts;
  for (int64_t line = 0; line < header.across.length; ++line) {
    context.checkpoint();
    starts.push_back(reader.position());
    readScanLine(reader, length, nullptr);
  }
  const Image image = context.newImage(header.size, kFormat);
  context.parallelRanges(starts.size(), length * kFormat.pixelBytes(), [&](size_t begin, size_t end) {
    const Buffer planes(4 * length);
    ByteReader lines(file);
    lines.seek(starts[begin]);
    for (size_t line = begin; line < end; ++line) {
      readScanLine(lines, length, planes.data());
      storeScanLine(header, planes.data(), image, static_cast<int64_t>(line));
    }
  });
  return image;
}

}  // namespace

const Codec& hdrCodec() {
  static const auto* codec =
      new Codec{"HDR", {"hdr", "rgbe"}, {"rle"}, detect, inspect, decode, encodeHdr, hdrHolds};
  return *codec;
}

}  // namespace texelkit
