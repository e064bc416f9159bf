#include "formats/common/compression.h"

#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <memory>
#include <new>

#include "formats/codec.h"
#include "formats/common/deflate.h"

namespace texelkit {

void zlibDecompress(Bytes compressed, std::span<uint8_t> out) {
  const size_t expected = out.size();
  Inflater inflater(DeflateFraming::Zlib);
  inflater.run(compressed, out);
  if (!inflater.ended() || !out.empty()) {
    failDecode("the zlib data is damaged, or does not hold the expected ", expected, " bytes");
  }
}

void zstdDecompress(Bytes compressed, std::span<uint8_t> out) {
  const size_t written = ZSTD_decompress(out.data(), out.size(), compressed.data(), compressed.size());
  if (ZSTD_getErrorCode(written) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (written != out.size()) {
    failDecode("the zstd data is damaged, or does not hold the expected ", out.size(), " bytes");
  }
}

void zstdDecompressStart(Bytes compressed, std::span<uint8_t> out) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> stream(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!stream) throw std::bad_alloc();
  ZSTD_inBuffer from{compressed.data(), compressed.size(), 0};
  ZSTD_outBuffer to{out.data(), out.size(), 0};
  const size_t status = ZSTD_decompressStream(stream.get(), &to, &from);
  if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (ZSTD_isError(status) || to.pos < to.size) failDecode("the zstd data is damaged or ends early");
}

size_t zlibBound(size_t bytes) { return compressBound(static_cast<uLong>(bytes)); }

size_t zlibCompress(Bytes data, std::span<uint8_t> out, int level) {
  auto written = static_cast<uLongf>(out.size());
  const int status = compress2(out.data(), &written, data.data(), static_cast<uLong>(data.size()), level);
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status != Z_OK) fail(ErrorCode::EncodeFailed, "zlib failed: ", zError(status));
  return written;
}

size_t zstdBound(size_t bytes) { return ZSTD_compressBound(bytes); }

size_t zstdCompress(Bytes data, std::span<uint8_t> out, int level) {
  const size_t written = ZSTD_compress(out.data(), out.size(), data.data(), data.size(), level);
  if (ZSTD_getErrorCode(written) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (ZSTD_isError(written)) fail(ErrorCode::EncodeFailed, "zstd failed: ", ZSTD_getErrorName(written));
  return written;
}

}  // namespace texelkit
