#include "formats/common/lazy_file.h"

#include "core/error.h"
#include "core/geometry.h"
#include "formats/common/fetch.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace texelkit {
namespace {

constexpr size_t kPieceBytes = 4096;

thread_local LazyFile* current = nullptr;

// Pages take memory only once they are written.
uint8_t* reserveZeros(size_t bytes) {
  const size_t padded = bytes + Buffer::kSlack;
#ifdef _WIN32
  void* pages = VirtualAlloc(nullptr, padded, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
#else
  void* pages =
      mmap(nullptr, padded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) pages = nullptr;
#endif
  if (!pages) fail(ErrorCode::OutOfMemory, "could not reserve addresses for ", bytes, " bytes");
#ifdef MADV_NOHUGEPAGE
  madvise(pages, padded, MADV_NOHUGEPAGE);
#endif
  return static_cast<uint8_t*>(pages);
}

}  // namespace

void LazyFile::Release::operator()(uint8_t* data) const {
#ifdef _WIN32
  VirtualFree(data, 0, MEM_RELEASE);
#else
  munmap(data, bytes + Buffer::kSlack);
#endif
}

LazyFile::LazyFile(InputFile& file, uint64_t mostBytes, FunctionRef<void()> refuse)
    : file_(file), mostBytes_(mostBytes), refuse_(refuse), data_(reserveZeros(file.size()), {file.size()}) {
  fetch(bytes().first(std::min(bytes().size(), kFetchedAtStart)));
  current = this;
}

LazyFile::~LazyFile() { current = nullptr; }

void LazyFile::fetch(Bytes part) {
  const size_t offset = reinterpret_cast<uintptr_t>(part.data()) - reinterpret_cast<uintptr_t>(data_.get());
  if (part.empty() || offset >= bytes().size()) return;
  const size_t end = divideRoundingUp(offset + part.size(), kPieceBytes);
  try {
    if (part.size() > mostBytes_) refuse_();
    for (size_t piece = offset / kPieceBytes; piece < end; ++piece) {
      const size_t first = piece;
      while (piece < end && !fetched_.contains(piece)) ++piece;
      if (piece > first) readPieces(first, piece);
    }
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

void LazyFile::readPieces(size_t first, size_t end) {
  if ((fetched_.size() + end - first) * kPieceBytes > mostBytes_) refuse_();
  const size_t offset = first * kPieceBytes;
  file_.read(offset, {data_.get() + offset, std::min(end * kPieceBytes, bytes().size()) - offset});
  for (size_t piece = first; piece < end; ++piece) fetched_.insert(piece);
}

void LazyFile::rethrowFailure() const {
  if (failure_) std::rethrow_exception(failure_);
}

bool readsLazily() { return current != nullptr; }

Bytes fetch(Bytes part) {
  if (current) current->fetch(part);
  return part;
}

}  // namespace texelkit
