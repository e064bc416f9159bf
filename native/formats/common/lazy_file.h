// Lets the parsers, which take a whole file as bytes, read no more of it than they look at.
#pragma once

#include <exception>
#include <unordered_set>

#include "core/function_ref.h"
#include "core/input_file.h"

namespace texelkit {

// Address space for a whole file, which holds zeros until a part is fetched. It is no mapping of the file, so
// another process that truncates it causes an error and no crash. While one lives, this thread's ByteReaders
// fetch what they take.
class LazyFile {
 public:
  // Fetches the start of the file. Fetching more than `mostBytes` in all calls `refuse`, which throws.
  LazyFile(InputFile& file, uint64_t mostBytes, FunctionRef<void()> refuse);
  LazyFile(const LazyFile&) = delete;
  ~LazyFile();

  Bytes bytes() const { return {data_.get(), data_.get_deleter().bytes}; }
  // Does nothing for bytes that lie elsewhere.
  void fetch(Bytes part);
  // Parsers pass over errors in optional data, but a failure to fetch must not be lost.
  void rethrowFailure() const;

 private:
  struct Release {
    void operator()(uint8_t* data) const;
    size_t bytes;
  };

  void readPieces(size_t first, size_t end);

  InputFile& file_;
  const uint64_t mostBytes_;
  const FunctionRef<void()> refuse_;
  const std::unique_ptr<uint8_t, Release> data_;
  std::unordered_set<size_t> fetched_;
  std::exception_ptr failure_;
};

}  // namespace texelkit
