// What a parser must know of formats/common/lazy_file.h.
#pragma once

#include "core/buffer.h"

namespace texelkit {

// Whether this thread inspects a file that is read only as far as it is fetched.
bool readsLazily();

// Makes a part of the file safe to look at directly, and returns it. ByteReader does this for what it takes.
// The first kFetchedAtStart bytes need none.
Bytes fetch(Bytes part);

constexpr size_t kFetchedAtStart = 16384;

}  // namespace texelkit
