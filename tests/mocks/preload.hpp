// For the libraries of this folder, which the tests preload into burin.
#pragma once

#include <dlfcn.h>
#include <sys/types.h>

#include <cstdlib>
#include <filesystem>
#include <string>

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

inline std::string pathOf(int file) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(file), ignored);
}

inline long numberIn(const char* variable, long otherwise) {
  const char* text = std::getenv(variable);
  return text == nullptr ? otherwise : std::strtol(text, nullptr, 10);
}
