#include "formats/common/deflate.h"

#include <zlib.h>

#include <algorithm>
#include <new>

#include "formats/codec.h"
#include "simd/targets.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace texelkit {
namespace {

// zlib counts in 32 bits.
constexpr size_t kMaxStep = size_t{1} << 30;

// The part of zlib whose results are the same in every build of it.
struct ExactZlib {
  decltype(&inflateInit2_) start = inflateInit2_;
  decltype(&inflate) run = inflate;
  decltype(&inflateEnd) end = inflateEnd;
  decltype(&crc32) crc = crc32;
  decltype(&adler32) adler = adler32;
};

template <class Function>
bool findInHost(Function& function, const char* name) {
#ifdef _WIN32
  const FARPROC found = GetProcAddress(GetModuleHandleW(nullptr), name);
  function = reinterpret_cast<Function>(reinterpret_cast<void*>(found));
#else
  function = reinterpret_cast<Function>(dlsym(RTLD_DEFAULT, name));
#endif
  return function != nullptr;
}

// Node exports a zlib with SIMD, which inflates much faster than ours. Other hosts may not, so it is looked
// up and never imported. Compressing stays with ours, or files would differ from one Node to the next.
const ExactZlib& exactZlib() {
  static const ExactZlib chosen = [] {
    // Forcing the baseline target selects ours, which lets tests reach it.
    const std::vector<std::string> targets = simdTargets();
    if (targets.size() > 1 && simdTarget() == targets.back()) return ExactZlib{};
    ExactZlib host;
    const bool found = findInHost(host.start, "inflateInit2_") && findInHost(host.run, "inflate") &&
                       findInHost(host.end, "inflateEnd") && findInHost(host.crc, "crc32") &&
                       findInHost(host.adler, "adler32");
    if (!found) return ExactZlib{};
    // Node's zlib looks at the processor when it is asked for a first value.
    host.crc(0, nullptr, 0);
    return host;
  }();
  return chosen;
}

uint32_t checksum(decltype(&crc32) update, Bytes bytes, uLong sum) {
  for (size_t done = 0; done < bytes.size(); done += kMaxStep) {
    sum = update(sum, bytes.data() + done, static_cast<uInt>(std::min(kMaxStep, bytes.size() - done)));
  }
  return static_cast<uint32_t>(sum);
}

// Calls zlib once, and moves the start of both spans past what it took and gave.
template <class Step>
int advance(z_stream& stream, Bytes& in, std::span<uint8_t>& out, Step step) {
  uint8_t nothing = 0;
  const auto offered = static_cast<uInt>(std::min(kMaxStep, in.size()));
  const auto room = static_cast<uInt>(std::min(kMaxStep, out.size()));
  stream.next_in = in.data();
  stream.avail_in = offered;
  stream.next_out = room > 0 ? out.data() : &nothing;
  stream.avail_out = room;
  const int status = step();
  in = in.subspan(offered - stream.avail_in);
  out = out.subspan(room - stream.avail_out);
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  return status;
}

}  // namespace

Inflater::Inflater(DeflateFraming framing) : stream_(std::make_unique<z_stream>()) {
  const int windowBits = framing == DeflateFraming::Raw ? -MAX_WBITS : MAX_WBITS;
  if (exactZlib().start(stream_.get(), windowBits, ZLIB_VERSION, sizeof(z_stream)) != Z_OK)
    throw std::bad_alloc();
}

Inflater::~Inflater() { exactZlib().end(stream_.get()); }

void Inflater::run(Bytes& in, std::span<uint8_t>& out) {
  while (!ended_) {
    const int status = advance(*stream_, in, out, [&] { return exactZlib().run(stream_.get(), Z_NO_FLUSH); });
    ended_ = status == Z_STREAM_END;
    if (status != Z_OK && status != Z_BUF_ERROR && !ended_) {
      failDecode("the zlib data is damaged: ", stream_->msg ? stream_->msg : "it needs a dictionary");
    }
    if (in.empty() || out.empty()) return;
  }
}

PieceDeflater::PieceDeflater(int level, Matches matches) : stream_(std::make_unique<z_stream>()) {
  constexpr int kMemoryLevel = 8;
  const int strategy = matches == Matches::Any        ? Z_DEFAULT_STRATEGY
                       : matches == Matches::LongOnly ? Z_FILTERED
                                                      : Z_RLE;
  if (deflateInit2(stream_.get(), level, Z_DEFLATED, -MAX_WBITS, kMemoryLevel, strategy) != Z_OK) {
    throw std::bad_alloc();
  }
}

PieceDeflater::~PieceDeflater() { deflateEnd(stream_.get()); }

size_t PieceDeflater::write(Bytes data, bool last, uint8_t* out) {
  deflateReset(stream_.get());
  std::span<uint8_t> room(out, bound(data.size()));
  for (bool done = false; !done;) {
    done = data.size() <= kMaxStep / 2;
    Bytes part = data.first(std::min(data.size(), kMaxStep / 2));
    data = data.subspan(part.size());
    const int flush = !done ? Z_NO_FLUSH : last ? Z_FINISH : Z_SYNC_FLUSH;
    const int status = advance(*stream_, part, room, [&] { return deflate(stream_.get(), flush); });
    if (status < 0 || room.empty()) fail(ErrorCode::EncodeFailed, "zlib failed: ", zError(status));
  }
  return static_cast<size_t>(room.data() - out);
}

uint32_t crc32Of(Bytes bytes, uint32_t before) { return checksum(exactZlib().crc, bytes, before); }

uint32_t adler32Of(Bytes bytes) { return checksum(exactZlib().adler, bytes, 1); }

uint32_t joinAdler32(uint32_t first, uint32_t second, size_t secondBytes) {
  // Only the length modulo Adler's prime counts, and that fits any z_off_t.
  return static_cast<uint32_t>(adler32_combine(first, second, static_cast<z_off_t>(secondBytes % 65521)));
}

}  // namespace texelkit
