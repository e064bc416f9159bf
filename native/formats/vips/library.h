// libvips is opened on first use, never linked: see docs/architecture.md.
#pragma once

#include <optional>
#include <string>

namespace texelkit {

// Says where libvips is. With an empty path, `problem` is the message for whoever needs it.
void locateVips(const std::string& path, const std::string& problem);

// Such as "8.18.7"; nothing if libvips cannot be opened.
std::optional<std::string> vipsVersion();

bool vipsAvailable();

}  // namespace texelkit
